"""`solve` at given capacities: a search over beliefs for an automaton of a target ratio."""
