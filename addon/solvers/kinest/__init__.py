"""KineST: a full body from a headset and two controllers."""
