"""The graphs that come with the product."""
