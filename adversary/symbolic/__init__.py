"""Symbolic execution: running an algorithm on linear expressions in place of numbers."""
