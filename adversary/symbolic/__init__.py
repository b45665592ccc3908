"""Symbolic execution: running an algorithm on linear expressions in place of numbers.

linear.py has the expressions, whose comparisons are put to a `BranchOracle`. An unknown is just a
numbered real variable: requests.py makes the requests the unknowns, and unknown_spaces.py the
servers or the distances too, with the points of opaque_points.py. concolic.py answers as
one concrete point would and notes the path condition, over which path_condition.py maximises the
ratio. guarded_run.py refuses a user's code that could act otherwise on real numbers, and
recognition.py finds the threshold rule or automaton that a function amounts to.
"""
