"""Many searches from one TOML file, with a table of what they found."""
