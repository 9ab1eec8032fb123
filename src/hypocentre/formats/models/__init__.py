"""Model files that belong to no locator."""
