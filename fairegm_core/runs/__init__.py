"""Worker processes, the queue and the store."""
