"""From cells to the native table of picks."""
