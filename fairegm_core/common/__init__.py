"""Small helpers that know nothing of graphs, such as errors, limits, wording and seeds."""
