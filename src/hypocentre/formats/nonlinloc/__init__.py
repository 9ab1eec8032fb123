"""NonLinLoc."""
