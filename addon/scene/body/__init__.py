"""The body in Blender: its armature, its mesh and its performer."""
