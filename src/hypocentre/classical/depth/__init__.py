"""Focal depth and layer thickness in closed form."""
