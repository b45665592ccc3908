"""The checker's own arithmetic. No engine uses it, and it uses nothing of theirs."""
