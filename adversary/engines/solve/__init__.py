"""`solve`: which attempts to make from each side, and what they have shown so far."""
