"""Showing records to people: in the terminal, in a notebook, as figures, and as a report.

Each kind of record has a `View` (view.py) in `kinds/`, which everything else asks for the record's
text, figure and table row. notation.py decides how its requests, costs and ratios are written.
explain.py and build.py are the commands `explain` and `report`. The report reads a folder
(checked_folder.py), arranges its tables and plots (sections.py), and writes `page/` and readme.py.
"""
