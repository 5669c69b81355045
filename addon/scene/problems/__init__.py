"""A solve's problems in Blender: stored on its action, and marked on the timeline."""
