"""The methods that the repairs are compared with, one to a file."""
