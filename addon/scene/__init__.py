"""The only code under `addon` that touches Blender's data."""
