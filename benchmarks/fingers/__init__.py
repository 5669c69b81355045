"""Fingers: accuracy, pinches and time."""
