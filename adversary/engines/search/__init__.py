"""Finding bad sequences. Nothing here can see a known bound, a construction or a record."""
