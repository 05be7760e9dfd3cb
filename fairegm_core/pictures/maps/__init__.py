"""Embeddings and W_f as points on a plane, and what can be read from them."""
