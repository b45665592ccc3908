"""The built-in algorithms as plain Python functions. They need only the standard library."""
