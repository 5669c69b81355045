"""What a rig is made of, and how its bones move one another."""
