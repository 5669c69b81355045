"""The body and its motion. Metres, seconds, radians, quaternions WXYZ, arrays batched over frames."""
