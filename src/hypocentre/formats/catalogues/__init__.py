"""What QuakeML, Nordic and ISF share: events that hold more than a table does, kept whole."""
