"""A user's own algorithm: loading it, calling it safely, and finding out what it depends on.

source.py loads a file and settings.py binds keyword arguments. algorithm.py tries the function on a
few sequences and wraps it as an `Algorithm`, whose calls go through function.py. reachable.py
walks all that the function can reach, with the help of syntax.py and libraries.py.
"""
