"""The array that the networks filter: (T, 23, 4), the world rotations of 22 joints, then the pelvis as (0, x, y, z)."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body.motion import Motion, local_rotations

TURNING = 22  # the two `hand` joints, which stand for the fingers, are not filtered
TRACKS = TURNING + 1


def to_tracks(motion: Motion) -> Array:
    """The pelvis is measured from its first position, which keeps single precision enough."""
    root = np.pad(motion.root - motion.root[0], ((0, 0), (1, 0)))
    return np.concatenate([motion.world_rotations[:, :TURNING], root[:, None]], axis=1)


def with_tracks(motion: Motion, tracks: Array) -> Motion:
    """The motion that `to_tracks` was given, with other tracks."""
    rotations = np.array(motion.rotations, dtype=float)
    rotations[:, :TURNING] = local_rotations(rot.unit(tracks[:, :TURNING].astype(float)))
    return replace(motion, rotations=rot.continuous(rotations), root=tracks[:, TURNING, 1:] + motion.root[0])
