"""One node at a time: finding it, its lists, and what was changed for it."""
