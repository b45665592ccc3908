"""Turning what users type and save into problems, sequences, algorithms and claims."""
