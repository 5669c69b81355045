"""SMPL-H's 15 joints a hand: their names, their places on the built-in body, and their axes."""

import numpy as np

from ...core.arrays import Array
from .. import rotations as rot
from ..angles import from_angles, to_angles
from ..skeleton import DEFAULT_SKELETON, JOINT, SIDES, Skeleton

FINGERS = ("index", "middle", "pinky", "ring", "thumb")
INDEX, MIDDLE, PINKY, RING, THUMB = range(len(FINGERS))
ACROSS = (INDEX, MIDDLE, RING, PINKY)  # from the thumb's side
FINGER_JOINTS = tuple(f"{side}_{finger}{number}" for side in SIDES for finger in FINGERS for number in (1, 2, 3))
PER_HAND = len(FINGER_JOINTS) // 2
WRISTS, HANDS = (np.array([JOINT[f"{side}_{part}"] for side in SIDES]) for part in ("wrist", "hand"))
CARRIERS = np.repeat(np.where(np.arange(len(FINGERS)) == THUMB, WRISTS[:, None], HANDS[:, None]), 3)
"""(30,) the body's joint that each finger hangs from. SMPL's hand joint bends the four fingers together."""

_LEFT_MILLIMETRES = [
    [(95, -2, 21), (119, -5, 21), (140, -11, 20), (161, -18, 18)],
    [(93, -3, -4), (123, -5, -9), (146, -12, -12), (169, -19, -15)],
    [(77, -2, -42), (97, -5, -47), (110, -9, -50), (126, -15, -54)],
    [(86, -1, -23), (113, -2, -30), (134, -9, -33), (157, -15, -38)],
    [(33, -15, 21), (50, -25, 39), (78, -40, 55), (96, -51, 64)],
]
REST = np.array([_LEFT_MILLIMETRES, np.multiply(_LEFT_MILLIMETRES, [-1, 1, 1])]) / 1000
"""(2, 5, 4, 3): each finger's three joints and its tip, from the wrist of the default body. They are MakeHuman's."""
DIRECTIONS = rot.unit(np.diff(REST, axis=2))
PALM = np.array([0.0, -1.0, 0.0])  # the way that the palms face in the zero pose
_THUMB_PAD = np.array([0.0, -0.5, -1.0])

FINGER_AXIS_NAMES = dict.fromkeys(FINGER_JOINTS, ("flexion", "abduction", "twist"))
"""Abduction moves a finger towards the thumb, and the thumb away from the palm."""


def _axes() -> Array:
    along = DIRECTIONS[0]
    flexion = rot.unit(np.cross(along, np.array([PALM] * THUMB + [_THUMB_PAD])[:, None]))
    left = np.stack([flexion, np.cross(flexion, along), along], axis=-2).reshape(PER_HAND, 3, 3)
    return np.concatenate([left, left * [1, -1, -1]])


FINGER_AXES = _axes()
"""(30, 3, 3), like `angles.AXES`."""


def finger_angles(hands: Array) -> Array:
    """Angles (T, 2, 5, 3, 3) by side, finger, joint and axis, from rotations (T, 30, 4)."""
    return to_angles(hands, FINGER_AXES).reshape(len(hands), 2, len(FINGERS), 3, 3)


def finger_rotations(angles: Array) -> Array:
    """The inverse of `finger_angles`."""
    return from_angles(angles.reshape(len(angles), -1, 3), FINGER_AXES)


def finger_places(skeleton: Skeleton) -> Array:
    """(2, 5, 4, 3) like `REST`, in the zero pose of a skeleton. They move as the built-in mesh does."""
    palms = DEFAULT_SKELETON.offsets[HANDS][:, None, None]
    along = np.clip(rot.dot(REST, palms) / rot.dot(palms, palms), 0, 1)[..., None]
    stretch = skeleton.offsets[HANDS][:, None, None] - skeleton.size * palms
    return skeleton.rest[WRISTS][:, None, None] + skeleton.size * REST + along * stretch


def from_wrists(hands: Array, rotations: Array) -> Array:
    """`hands` (T, 30, 4) with the bend of SMPL's hand joints in the knuckles. SMPL-H has no such joints."""
    knuckles = np.flatnonzero(np.isin(CARRIERS, HANDS))[::3]
    folded = hands.copy()
    folded[:, knuckles] = rot.multiply(rotations[:, CARRIERS[knuckles]], hands[:, knuckles])
    return folded


def accumulated(rotations: Array) -> Array:
    """The rotations (..., 3, 4) of a finger's bones relative to the wrist, from those relative to their parents."""
    first, second = rotations[..., 0, :], rot.multiply(rotations[..., 0, :], rotations[..., 1, :])
    return np.stack([first, second, rot.multiply(second, rotations[..., 2, :])], axis=-2)


def posed_places(hands: Array, rest: Array = REST) -> Array:
    """Joints and tips (T, 2, 5, 4, 3) where the rotations (T, 30, 4) put those of `rest`. The wrists do not move."""
    bones = rot.rotate(accumulated(hands.reshape(len(hands), 2, -1, 3, 4)), np.diff(rest, axis=2))
    return rest[:, :, :1] + np.pad(np.cumsum(bones, axis=3), [(0, 0)] * 3 + [(1, 0), (0, 0)])
