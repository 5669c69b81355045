"""From a video file to points in its picture: decoding, detection, tracking, and the camera."""
