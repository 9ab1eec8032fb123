"""Travel-time curves, and the speeds at depth that they imply."""
