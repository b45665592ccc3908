"""The algorithms in floats, compiled with numba. Floats propose; they never certify."""
