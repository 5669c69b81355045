"""Distances between a motion and the truth. Joints are (T, J, 3); results are in metres, seconds and radians."""

import numpy as np

from ..core.arrays import Array
from . import rotations as rot


def position_error(joints: Array, truth: Array) -> float:
    """MPJPE: the mean distance."""
    return float(np.linalg.norm(joints - truth, axis=-1).mean())


def aligned_position_error(joints: Array, truth: Array) -> float:
    """PA-MPJPE: the mean distance after the best rotation, scale and shift of each frame."""
    joints, truth = joints - joints.mean(axis=1, keepdims=True), truth - truth.mean(axis=1, keepdims=True)
    turned = rot.rotate(rot.best_fit(joints, truth)[:, None], joints)
    scale = np.sum(turned * truth, axis=(1, 2), keepdims=True) / np.sum(turned**2, axis=(1, 2), keepdims=True)
    return position_error(turned * scale, truth)


def derivative_error(joints: Array, truth: Array, order: int, fps: float = 1.0) -> float:
    """The mean error of velocity (order 1) or acceleration (2); per frame unless `fps` is given."""
    return position_error(np.diff(joints, order, axis=0), np.diff(truth, order, axis=0)) * fps**order


def jitter(joints: Array, fps: float) -> float:
    """The mean magnitude of jerk."""
    return float(np.linalg.norm(np.diff(joints, 3, axis=0), axis=-1).mean() * fps**3)
