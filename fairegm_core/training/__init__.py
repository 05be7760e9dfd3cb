"""A Problem to an Audit: train a recommender, apply a method, and measure both."""
