"""Re-ranking. It needs no model, so trained and uploaded lists share it."""
