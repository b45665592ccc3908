"""The formula language of `--claim`. `parser` reads it, and `intervals` does its arithmetic.

A formula is never run as code, and its value is never rounded to the nearest: it is exact, or an
interval that is sure to contain it.
"""
