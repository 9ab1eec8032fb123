"""SEISAN's Nordic formats."""
