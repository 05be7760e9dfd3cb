"""Figures computed from lists and scores."""
