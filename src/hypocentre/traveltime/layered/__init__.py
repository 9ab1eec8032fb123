"""Flat layers."""
