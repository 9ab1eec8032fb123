"""VELEST (Kissling 1995, VELEST user's guide 3.1)."""
