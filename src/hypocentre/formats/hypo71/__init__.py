"""HYPO71, and the SEISAN station file that grew out of its deck."""
