"""`solve`: upper and lower bounds on the best ratio of any deterministic algorithm."""
