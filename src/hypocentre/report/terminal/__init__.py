"""Text reports, a module for each command."""
