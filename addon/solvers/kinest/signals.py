"""The constants of the network's inputs and outputs. The solver and the training share them."""

import numpy as np

from ...body.skeleton import DEFAULT_SKELETON, JOINT, SIDES
from ...core.arrays import Array

RATE = 15.0  # Hz
WINDOW = 32  # frames
BODY_JOINTS = 22
TRACKED = np.array([JOINT["head"], JOINT["left_wrist"], JOINT["right_wrist"]])

USUAL_OFFSETS = np.array([[0.0, 0.06, 0.11], [0.075, -0.025, 0.01], [-0.075, -0.025, 0.01]])
"""From each tracked joint to its device on the default body, in SMPL's space: at the eyes, and in the fists."""

# Standard deviations of a guessed calibration's errors. The network predicts the errors in these units.
TURN_SPREAD = np.radians([[9.0, 3.0, 3.0], [15.0, 25.0, 15.0], [15.0, 25.0, 15.0]])
SHIFT_SPREAD = np.array([[0.005, 0.02, 0.02], [0.02, 0.015, 0.015], [0.02, 0.015, 0.015]])
SIZE_SPREAD = 0.06  # of the logarithm
ERRORS = TURN_SPREAD.size + SHIFT_SPREAD.size + 1

_BONES = [
    [JOINT[f"{side}_{part}"] for side in SIDES] for part in ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")
]
PROPORTIONS = len(_BONES)


def proportions(offsets: Array) -> Array:
    """How far (..., 6) bodies of size 1 (..., 24, 3) are from the default, in tenths of each bone's length."""
    return 10 * (np.linalg.norm(offsets, axis=-1) / DEFAULT_SKELETON.lengths - 1)[..., _BONES].mean(axis=-1)
