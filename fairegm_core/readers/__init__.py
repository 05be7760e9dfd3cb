"""Files to a Graph."""
