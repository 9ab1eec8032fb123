"""Input as bytes, text or lines, within limits."""
