"""Empirical travel-time curves."""
