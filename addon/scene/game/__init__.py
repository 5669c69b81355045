"""Game clips in the scene: edits of an action, fewer keys, and named clips for an engine."""
