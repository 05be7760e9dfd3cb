"""Graphs, runs and caches on disk, and who holds them."""
