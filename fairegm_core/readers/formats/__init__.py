"""One file for each format. Each turns bytes into tables, and decides nothing else."""
