"""Skeletons other than SMPL's, in BVH takes and characters alike: bone names, rig families and bone mapping."""
