"""What belongs to the server and all its visitors: the door, the store and the workers."""
