"""Which sensor a pick or a pair means, and whether the user wants it."""
