"""The fingers: a small solve for each hand, after the body's."""
