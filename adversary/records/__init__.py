"""Records: what the engines save, and how it is checked without them.

`kinds` has one class for each kind, on the base in `record`. `check` is the way in from a file,
and `store` keeps the results folder. `claims` judges a claimed ratio, written in `formulas`.
"""
