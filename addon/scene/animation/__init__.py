"""Actions and the timeline."""
