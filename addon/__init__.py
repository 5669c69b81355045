"""Everything that the add-on and the command line share."""
