"""Finding up, and the floor, in a take that only knows its camera."""

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body import series
from ...body.feet import soles
from ...body.motion import Motion
from ...body.skeleton import JOINT, JOINTS
from ...body.smoothing import blur
from .contacts import ESTIMATED, detect_contacts, floor_height, lowest

_UP = np.array([0.0, 0.0, 1.0])
_SHARES = {"pelvis": 8, "spine1": 10, "spine2": 10, "spine3": 12, "neck": 6, "head": 7, "hip": 6, "knee": 7, "ankle": 3}
_MASS = np.array([_SHARES.get(name.split("_")[-1], 1) for name in JOINTS])  # per cent, lumped at the joints
_STEEPEST_CAMERA = np.radians(55)
_SMALLEST_STAIR = 0.11  # metres between footholds; less is the estimator's drift


def camera_tilt(motion: Motion) -> Array | None:
    """The rotation that levels the take, or None if the person never stands.

    On average a standing or walking person has their centre of mass above their feet. That holds wherever they go,
    whereas a plane through the footprints inherits the estimator's errors in depth.
    """
    joints, rest = motion.joints, motion.skeleton.rest
    ankles, head = [JOINT["left_ankle"], JOINT["right_ankle"]], JOINT["head"]
    stretch = np.linalg.norm(joints[:, ankles] - joints[:, [head]], axis=-1) / np.linalg.norm(
        rest[ankles] - rest[head], axis=-1
    )
    feet = soles(motion).reshape(-1, 2, 2, 3).mean(axis=2)
    # A foot that is lifted well clear carries nothing.
    support = np.clip(1 - (stretch.max(axis=1, keepdims=True) - stretch - 0.08) / 0.05, 0, 1)[..., None]
    up = rot.unit(np.average(joints, axis=1, weights=_MASS) - np.sum(feet * support, axis=1) / support.sum(axis=1))
    standing = (stretch.max(axis=1) > 0.9) & (up[:, 2] > np.cos(_STEEPEST_CAMERA))
    if standing.mean() < 0.05:
        return None
    up = up[standing]
    usual = rot.vector_angle(up, np.median(up, axis=0))
    return rot.between(up[usual <= np.percentile(usual, 90)].mean(axis=0), _UP)


def stand_on_floor(motion: Motion) -> Motion:
    """Move the body up or down so that its footholds lie at height 0, or on steps above that."""
    heights = np.where(detect_contacts(motion, ESTIMATED), soles(motion)[..., 2], np.inf).min(axis=1)
    # A foot that rests in the air is no foothold while another part of the body is lower.
    supported = np.flatnonzero(heights < lowest(motion) + ESTIMATED.height)
    if len(supported) == 0:
        return motion.moved(shift=-floor_height(motion) * _UP)
    rises = np.diff(heights[supported], prepend=heights[supported[0]])
    levels = np.cumsum(np.where(np.abs(rises) > _SMALLEST_STAIR * motion.skeleton.size, rises, 0))
    levels -= np.percentile(levels, 5)
    drift = np.full(len(motion), np.nan)
    drift[supported] = heights[supported] - np.where(levels > _SMALLEST_STAIR, levels, 0)
    return motion.moved(shift=-blur(series.fill_gaps(drift), 0.15 * motion.fps)[:, None] * _UP)
