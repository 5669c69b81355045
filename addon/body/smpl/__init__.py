"""The user's own SMPL, SMPL-H or SMPL-X model. No model file ships with Kinesolve."""
