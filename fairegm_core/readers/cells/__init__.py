"""Text and grids of cells to tables with headings. Nothing here decides what a table is for."""
