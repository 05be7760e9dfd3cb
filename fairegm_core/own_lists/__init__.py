"""The lists of a recommender that is already in use. Nothing here is trained."""
