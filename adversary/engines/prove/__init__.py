"""The exact competitive ratio of an algorithm, and the best rule of a class."""
