"""Capture faults, found and undone before the solver runs. One module handles one kind of fault."""
