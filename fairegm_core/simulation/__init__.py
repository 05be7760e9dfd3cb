"""Many rounds, in which suggestions become links and links become the next suggestions."""
