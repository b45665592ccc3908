"""From a candidate in floats to an exact, simple sequence. The search and the prover share it."""
