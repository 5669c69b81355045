"""Pictures and films of a solved body."""
