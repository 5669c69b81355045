"""Training of the rigid-body network."""
