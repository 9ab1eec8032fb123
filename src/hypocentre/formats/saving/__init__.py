"""What the writers share, and the choice between them."""
