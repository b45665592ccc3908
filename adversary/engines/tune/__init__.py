"""`tune` and `design`: the setting, or the rule, with the least worst-case ratio."""
