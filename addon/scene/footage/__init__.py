"""Video in Blender: decoding it, and the camera that shows it behind the body."""
