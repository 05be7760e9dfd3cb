"""What a visitor has chosen in one browser tab, and what a page may ask about it."""
