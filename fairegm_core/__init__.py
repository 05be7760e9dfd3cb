"""Audit and repair group bias in link recommendation."""
