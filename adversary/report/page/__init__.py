"""The HTML page: its templates, its scripts, and the data that the scripts draw."""
