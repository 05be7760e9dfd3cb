"""All the rows of an export, as numbers, to one row of places for each list."""
