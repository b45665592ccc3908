"""The built-in algorithms in plain form. They need only the standard library."""
