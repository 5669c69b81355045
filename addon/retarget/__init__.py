"""The mathematics of playing a motion on a foreign rig, for all frames at once and without Blender."""
