"""Lower bounds against every deterministic algorithm."""
