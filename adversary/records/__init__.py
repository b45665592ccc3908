"""Records: what the engine saves, and the checker that needs none of the engine."""
