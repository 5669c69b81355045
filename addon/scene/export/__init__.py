"""An armature's animation as a file."""
