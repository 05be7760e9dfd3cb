"""A Graph to a Problem: groups, features and the split."""
