"""From a promising sequence to an exact, simple one. Shared by the search and the prover."""
