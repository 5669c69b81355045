"""The first half of labelling: from a file's columns to one track for each marker."""
