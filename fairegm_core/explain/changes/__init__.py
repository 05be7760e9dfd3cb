"""What a repair changed in the model's view of the graph."""
