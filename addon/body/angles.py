"""Anatomical joint angles: two of swing and one of twist, all zero in the T-pose.

A joint's rotation is `exp(a * u + b * v) * exp(c * w)` for its axes `u, v, w`. About one axis this is the plain angle.
Unlike Cardan angles it has no gimbal lock; its one singularity is a swing of 180 degrees, which no joint reaches.
"""

import numpy as np

from ..core.arrays import Array
from .skeleton import JOINTS

_X, _Y, _Z = np.eye(3)
_TRUNK = {"flexion": _X, "side_bend": -_Z, "rotation": _Y}
_FOOT = {"dorsiflexion": -_X, "abduction": _Y, "eversion": _Z}
_HAND = {"flexion": -_Z, "radial_deviation": -_Y, "pronation": _X}
# Axes of the left side in SMPL's space, twist last. Each name is that of the positive direction.
_AXES = {
    "hip": {"flexion": -_X, "abduction": _Z, "external_rotation": _Y},
    "knee": {"flexion": _X, "abduction": _Z, "external_rotation": _Y},
    "ankle": _FOOT,
    "foot": _FOOT,
    "collar": {"elevation": _Z, "protraction": -_Y, "rotation": -_X},
    "shoulder": {"elevation": _Z, "horizontal_flexion": -_Y, "external_rotation": -_X},
    "elbow": {"flexion": -_Y, "abduction": _Z, "pronation": _X},
    "wrist": _HAND,
    "hand": _HAND,
}


def _axes_of(joint: str) -> dict[str, Array]:
    side, _, part = joint.partition("_")
    mirror = [1, -1, -1] if side == "right" else 1  # so that both sides read the same in a symmetric pose
    return {name: axis * mirror for name, axis in _AXES.get(part, _TRUNK).items()}


AXIS_NAMES = {joint: tuple(_axes_of(joint)) for joint in JOINTS[1:]}
"""The three axes of every joint but the pelvis, which turns freely."""
AXES = np.array([list(_axes_of(joint).values()) for joint in JOINTS[1:]], dtype=float)
"""(23, 3, 3): joint, axis, xyz. Another tree has its own: three unit vectors at right angles for each joint."""


def to_angles(rotations: Array, axes: Array = AXES) -> Array:
    """Angles (..., 23, 3) of the rotations (..., 23, 4) of the joints below the pelvis."""
    w, (x, y, z) = rotations[..., 0], _transformed(axes, *np.moveaxis(rotations[..., 1:], -1, 0))
    half_twist = np.arctan2(z * np.copysign(1, w), np.abs(w))
    cosine, turned = np.cos(half_twist), np.sin(half_twist) * np.linalg.det(axes)
    sine = np.maximum(np.sqrt(x * x + y * y), 1e-12)
    factor = np.copysign(2 * np.arctan2(sine, np.sqrt(w * w + z * z)) / sine, w)
    return np.stack([factor * (x * cosine - y * turned), factor * (y * cosine + x * turned), 2 * half_twist], axis=-1)


def from_angles(angles: Array, axes: Array = AXES) -> Array:
    """The inverse of `to_angles`."""
    (a, b, twist), axes = np.moveaxis(angles, -1, 0), axes.astype(angles.dtype)
    swing = np.maximum(np.sqrt(a * a + b * b), 1e-12)
    scalar, factor = np.cos(swing / 2), np.sin(swing / 2) / swing
    cosine, sine = np.cos(twist / 2), np.sin(twist / 2)
    turned = sine * np.linalg.det(axes)
    own = factor * (a * cosine + b * turned), factor * (b * cosine - a * turned), scalar * sine
    return np.stack([scalar * cosine, *_transformed(np.swapaxes(axes, 1, 2), *own)], axis=-1)


def _transformed(matrices: Array, x: Array, y: Array, z: Array) -> list[Array]:
    """Each joint's matrix (J, 3, 3) times its vector, in and out as three components (..., J)."""
    return [a * x + b * y + c * z for a, b, c in np.moveaxis(matrices, 0, -1)]
