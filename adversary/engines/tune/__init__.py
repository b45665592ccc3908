"""The outer questions, which Optuna asks: which layout, which setting, which rule."""
