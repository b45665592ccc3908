"""`prove`: the exact competitive ratio of an algorithm. Start at engine.py."""
