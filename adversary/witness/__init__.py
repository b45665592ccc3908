"""From a candidate in floats to an exact, simple sequence. `search` and `prove` share this.

A witness is a request sequence with its exact ratio. regions.py finds the worst requests once both
sides' servers are fixed, and automaton_worst_case.py the worst sequence of an automaton. shrink.py
simplifies a witness, and replay.py makes the record. approach.py adds its limit in ε, around the
points that anchors.py guesses. batch_scores.py serves `simulate`.
"""
