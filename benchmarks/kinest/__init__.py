"""KineST against its baselines, and its speed."""
