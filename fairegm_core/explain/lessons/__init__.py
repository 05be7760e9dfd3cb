"""The lessons: the runs that each rests on, and what it says about them."""
