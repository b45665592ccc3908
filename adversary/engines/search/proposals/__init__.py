"""`search --sampler`: a second optimiser, in which Optuna proposes whole sequences.

`optuna_trials` asks for the proposals, and `served_alike` scores them. None of the annealer's moves
is used. The annealer's `Plan` is only a container for fixed requests here.
"""
