"""KinePose: inverse kinematics for keypoints and markers."""
