"""The models that stand in for a real recommender, before any repair."""
