"""`game`: lower bounds for every deterministic algorithm, or for every randomised one."""
