"""Many takes, each solved in a process of its own, here or on a cluster."""
