"""What a column's cells mean: people, numbers, times, or a yes and a no."""
