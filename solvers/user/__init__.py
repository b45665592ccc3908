"""A user's own algorithm: loading it, calling it safely, and learning what it can take."""
