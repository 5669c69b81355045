"""SMPL-H's finger joints, their ranges and the named poses."""
