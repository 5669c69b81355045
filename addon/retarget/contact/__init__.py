"""Solves a character so that it touches what the performer touches, and enters neither the floor nor itself."""
