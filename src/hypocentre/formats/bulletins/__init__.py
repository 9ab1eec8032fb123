"""Agencies' text bulletins."""
