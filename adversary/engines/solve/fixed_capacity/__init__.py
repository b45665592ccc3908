"""The best possible algorithm: automata from above, and the strategies that their failures give."""
