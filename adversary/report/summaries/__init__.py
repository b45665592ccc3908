"""Tables that summarise a folder of records."""
