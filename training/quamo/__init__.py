"""QuaMo's networks, the noise that they learn to remove, and their training."""
