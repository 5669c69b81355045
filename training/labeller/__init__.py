"""Training of the network that guesses where on the body each marker sits."""
