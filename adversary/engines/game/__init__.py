"""`game`: lower bounds that hold for every algorithm, deterministic or randomised."""
