"""`search --sampler`: a second optimiser, in which Optuna proposes whole sequences.

`optuna_trials` asks for the proposals, and `served_alike` scores them. None of the annealer's moves
is used. A plan serves only to hold fixed requests while they are played.
"""
