"""hypoDD."""
