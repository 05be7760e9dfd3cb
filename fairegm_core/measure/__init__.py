"""Every figure and every verdict on lists. Words come later."""
