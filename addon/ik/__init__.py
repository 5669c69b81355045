"""The whole-take optimiser and its terms."""
