"""What a recording means: people, names, units, axes and clock."""
