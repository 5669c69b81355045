"""The terms of Lock Feet: planted feet hold still, and no foot enters the floor."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..body.feet import sole_points, soles
from ..body.motion import Motion
from ..body.skeleton import JOINT, SIDES
from ..body.smoothing import blur
from ..core.arrays import Array
from ..ik.terms import Above, Stationary
from .contacts import Tolerance
from .floor import STEP

_TOE_LENGTH = 0.055
_FLOOR_SIGMA = 0.003
_FREE = 10.0  # metres a second; a point with this sigma is as good as free
_DEEPEST = 0.005  # metres below the floor


def stationary_term(motion: Motion, contacts: Array, tolerance: Tolerance) -> Stationary:
    """Heels and balls hold still during their `contacts` (T, 4)."""
    # A foot that stopped or started within one frame would jolt the whole body.
    planted = blur(contacts * 1.0, tolerance.blur * motion.fps).clip(0, 1)
    planted[:-1] = (planted[:-1] + planted[1:]) / 2
    speed = _FREE * (tolerance.slip / _FREE) ** planted
    return Stationary(*sole_points(motion.skeleton), speed / motion.fps)


def floor_term(motion: Motion, contacts: Array, floor: float, tolerance: Tolerance) -> Above:
    """Heels, balls and toes stay above the floor. A planted point that hovers just above it comes down."""
    heights, size = soles(motion)[..., 2] - floor, motion.skeleton.size
    stepped_down = (heights.min(axis=1) < -STEP * size) & tolerance.steps_down
    stepped_down = maximum_filter1d(stepped_down, 2 * round(0.4 * motion.fps) + 1)
    floors = floor + np.where(stepped_down, heights.min() - 1, 0)[:, None]
    resting = blur((contacts & (heights < tolerance.height * size)) * 1.0, tolerance.blur * motion.fps)
    hover = tolerance.hover / np.pad(resting, ((0, 0), (0, 2))).clip(1e-3) ** 2

    joints, offsets = sole_points(motion.skeleton)
    toes = np.array([JOINT[f"{side}_foot"] for side in SIDES])
    tips = offsets[1::2] - motion.skeleton.offsets[toes] + [0, 0.004, _TOE_LENGTH * size]
    return Above(np.concatenate([joints, toes]), np.concatenate([offsets, tips]), floors, _FLOOR_SIGMA, hover)


def raised_above(motion: Motion, floor: Above) -> Motion:
    """Raise the root by any floor penetration that remains, as it does where a joint limit holds a foot down."""
    heights = motion.points(floor.joints, floor.offsets)[..., 2] - floor.floor
    depth, reach = np.maximum(-_DEEPEST - heights.min(axis=1), 0), max(round(0.08 * motion.fps), 1)
    lift = np.maximum(blur(maximum_filter1d(depth, 2 * reach + 1), reach / 3), depth)
    return motion.moved(shift=lift[:, None] * [0, 0, 1])
