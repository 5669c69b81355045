"""Which track is which part of the body."""
