"""The points of the soles that meet the floor."""

import numpy as np

from ..core.arrays import Array
from .motion import Motion
from .skeleton import JOINT, SIDES, Skeleton

_HEEL_BEHIND_ANKLE = 0.04
_TOE_TIP = np.array([0.0, 0.004, 0.072])  # from the sole under the ball, on the built-in mesh


def sole_points(skeleton: Skeleton) -> tuple[Array, Array]:
    """Joints (4,) and offsets (4, 3) of the left heel and ball, then the right's."""
    joints = np.array([JOINT[f"{side}_{part}"] for side in SIDES for part in ("ankle", "foot")])
    offsets = np.zeros((4, 3))
    offsets[::2, 2] = -_HEEL_BEHIND_ANKLE * skeleton.size
    offsets[:, 1] = skeleton.floor - skeleton.rest[joints, 1]
    offsets[2:, 1] = offsets[:2, 1]  # the floor is the left foot's, and the right leg may be of another length
    offsets[1::2] += skeleton.offsets[joints[1::2]]  # the ball stays with the foot when the toes bend
    return np.repeat(joints[::2], 2), offsets


def foot_outline(skeleton: Skeleton) -> tuple[Array, Array]:
    """`sole_points`, then the tips of the left and the right toes."""
    joints, offsets = sole_points(skeleton)
    toes = np.array([JOINT[f"{side}_foot"] for side in SIDES])
    tips = offsets[1::2] - skeleton.offsets[toes] + _TOE_TIP * skeleton.size
    return np.concatenate([joints, toes]), np.concatenate([offsets, tips])


def soles(motion: Motion) -> Array:
    """World positions (T, 4, 3) of `sole_points`."""
    return motion.points(*sole_points(motion.skeleton))
