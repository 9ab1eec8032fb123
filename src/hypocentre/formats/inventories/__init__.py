"""Data centres' station lists."""
