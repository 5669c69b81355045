"""Feet for takes whose points end at the ankles."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body.motion import Motion
from ...body.series import by_chunks
from ...body.skeleton import JOINT, PARENTS, SIDES

_UP = np.array([0.0, 0.0, 1.0])
_LIFTED = 0.14  # metres above the other ankle, at which a foot hangs from its shin


def flatten_feet(motion: Motion) -> Motion:
    """Level the lower foot while its shin is upright, and blend to the given ankle as a foot lifts."""
    return replace(motion, rotations=by_chunks(lambda frames: _flattened(motion[frames]), len(motion)))


def _flattened(motion: Motion) -> Array:
    ankles = [JOINT[f"{side}_ankle"] for side in SIDES]
    world = motion.world_rotations
    sole_up = rot.rotate(world[:, ankles], np.array([0.0, 1.0, 0.0]))
    heights = motion.joints[:, ankles, 2]
    lifted = np.minimum((heights - heights.min(axis=1, keepdims=True)) / (_LIFTED * motion.skeleton.size), 1)
    share = np.cos(lifted * np.pi / 2) ** 2 * np.clip((sole_up[..., 2] - 0.3) / 0.35, 0, 1)
    level = rot.multiply(rot.slerp(rot.IDENTITY, rot.between(sole_up, _UP), share), world[:, ankles])
    rotations = motion.rotations.copy()
    rotations[:, ankles] = rot.multiply(rot.inverse(world[:, [PARENTS[ankle] for ankle in ankles]]), level)
    return rotations
