"""Which column is which, decided once from the first rows, and the questions on that."""
