"""The graphs that come with the product, and `load`, the one way in for any graph."""
