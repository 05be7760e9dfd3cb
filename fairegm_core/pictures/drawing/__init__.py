"""The network as a picture: which part is drawn, where its nodes go, and what is drawn on it."""
