"""Picks with a known truth."""
