"""Fit a body and a camera to the picture."""
