"""Records as text: what `explain` prints, and the phrases of a summary."""
