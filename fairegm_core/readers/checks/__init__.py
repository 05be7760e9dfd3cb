"""Judges a reading, whatever its format, by the signs that a wrong one leaves in the graph."""
