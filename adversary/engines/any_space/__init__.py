"""`--any-layout` and `--any-metric`: the worst space as well as requests. Start at engine.py."""
