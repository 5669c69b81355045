"""The measures of the footage benchmarks, on the 12 limb joints."""

import numpy as np

from ...addon.body import metrics
from ...addon.body.skeleton import JOINT, LIMB_PARTS, SIDES
from ...addon.core.arrays import Array

NAMES = [f"{side}_{part}" for limb in LIMB_PARTS for part in limb for side in SIDES]
LIMB_JOINTS = [JOINT[name] for name in NAMES]


def errors(joints: Array, truth: Array) -> tuple[float, float]:
    """Millimetres with each frame aligned, and with one alignment for the take: a rotation, a shift and a scale."""
    whole = (points.reshape(1, -1, 3) for points in (joints, truth))
    return 1000 * metrics.aligned_position_error(joints, truth), 1000 * metrics.aligned_position_error(*whole)


def travel(joints: Array) -> float:
    """Metres over the floor from the first frame to the last."""
    return float(np.linalg.norm((joints[-1] - joints[0])[:2].mean(axis=0)[:2]))
