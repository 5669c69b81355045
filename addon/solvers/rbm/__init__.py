"""RBM: a full body from rigid bodies."""
