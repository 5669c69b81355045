"""The output folder: the names, keys and records of its results, and its summary."""
