"""Tables that have no header row."""
