"""From a video file to its pictures, one at a time."""
