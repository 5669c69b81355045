"""The recordings of VR programs."""
