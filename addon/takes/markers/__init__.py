"""Optical points before they are labelled: their paths, their performers, and the layout that labelling gives."""
