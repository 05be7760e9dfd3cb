"""The comparison methods, one to a file."""
