"""A user's own vectors: reading them, and giving them back repaired."""
