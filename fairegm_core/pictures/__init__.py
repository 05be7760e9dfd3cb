"""Where nodes stand in a picture: the layout of a network, and maps of embeddings."""
