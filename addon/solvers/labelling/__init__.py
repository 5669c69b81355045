"""Marker labelling: which points of a take are on the body, on which bone, and where."""
