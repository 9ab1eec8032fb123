"""Sparse products and conjugate gradients, for sixteen problems at once."""
