"""A certificate as one file that the proof assistant Coq checks."""
