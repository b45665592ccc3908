"""The definitions, constructions and bounds of the paper that this project starts from.

Harada, Itoh and Miyazaki, "Capacity-Insensitive Algorithms for Online Facility Assignment Problems
on a Line". `statements` lists what `adversary paper` tests, and `experiments` how. `comparison`
sets a record beside the paper's `bounds` and `constructions`. No engine imports this folder.
"""
