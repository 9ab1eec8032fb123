"""Whole-Earth models, read from tables."""
