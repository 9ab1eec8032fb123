"""Magnitudes from amplitudes and durations."""
