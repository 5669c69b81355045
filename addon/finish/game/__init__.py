"""Edits that turn a solved take into a game clip: a loop, a place at the origin, a mirror image, fewer keys."""
