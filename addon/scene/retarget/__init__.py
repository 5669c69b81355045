"""The solved motion on the animator's own rig."""
