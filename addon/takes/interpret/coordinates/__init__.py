"""A recording's units and axes."""
