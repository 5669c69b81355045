"""Foot locking: planted feet hold still, and no foot enters the floor."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solveh_banded
from scipy.ndimage import maximum_filter1d

from ..body import rotations as rot
from ..body import series
from ..body.feet import sole_points, soles
from ..body.limits import JointLimits
from ..body.motion import Motion
from ..body.skeleton import JOINT, JOINTS, SIDES
from ..body.smoothing import blur
from ..core.arrays import Array
from ..core.progress import Progress, silent
from ..ik.equations import Stiffness
from ..ik.optimiser import refine
from ..ik.terms import Above, Position, Term
from .contacts import MEASURED, STEP, Tolerance, velocity

_PLANTED_SIGMA, _SWINGING_SIGMA = 0.001, 0.015
_EASE_SECONDS = 0.09
_DRAG_SPEED = 0.45  # metres a second
_TOE_LENGTH = 0.055
# A nearly straight knee buys little reach for its price, so the pelvis gives way instead and the knee does not pop.
_JOINT_SIGMAS: dict[str, ArrayLike] = {
    "pelvis": 0.03,
    "hip": 0.15,
    "knee": (0.12, 0.02, 0.05),
    "ankle": 0.25,
    "foot": 2.0,
}
_SPREAD = np.array([np.broadcast_to(_JOINT_SIGMAS.get(name.split("_")[-1], 0.08), 3) for name in JOINTS])
_STIFFNESS = Stiffness(_SPREAD, _SPREAD / 0.1, root=0.015, root_speed=0.05)


def lock_feet(
    motion: Motion,
    contacts: Array,
    floor: float,
    tolerance: Tolerance,
    limits: JointLimits,
    holds: Sequence[Term] = (),
    progress: Progress = silent,
) -> Motion:
    """The nearest motion in which the sole points rest during `contacts` (T, 4) while `holds` stay true."""
    points, size = soles(motion), motion.skeleton.size
    anchors = _anchors(points, contacts, floor, tolerance.height * size)
    # Measured feet that go well below the floor have stepped down from it.
    below = (points[..., 2].min(axis=1) < floor - STEP * size) & (tolerance is MEASURED)
    floors = np.where(maximum_filter1d(below, 2 * round(0.4 * motion.fps) + 1), points.min() - 1, floor)[:, None]
    targets = points + _eased(anchors - points, contacts, motion.fps)
    targets[..., 2] = np.maximum(targets[..., 2], floors)
    targets[..., 2] += _step_over(targets, contacts, floors + tolerance.clearance * size, motion.fps)
    # A foot that stopped and started within one frame would jolt the whole body.
    width = tolerance.blur * motion.fps
    sigma = np.exp(blur(np.log(np.where(contacts, _PLANTED_SIGMA, _SWINGING_SIGMA)), width))
    feet = Position(*sole_points(motion.skeleton), blur(targets, width), sigma)

    toes = np.array([JOINT[f"{side}_foot"] for side in SIDES])
    tips = feet.offsets[1::2] - motion.skeleton.offsets[toes] + [0, 0.004, _TOE_LENGTH * size]
    above = Above(np.concatenate([feet.joints, toes]), np.concatenate([feet.offsets, tips]), floors, 0.003)
    locked = refine(motion, [feet, above, *holds], limits, _STIFFNESS, iterations=5, progress=progress)

    # What the joint limits leave under the floor, the whole body rises by.
    depth = np.maximum(floors[:, 0] - 0.005 - locked.points(above.joints, above.offsets)[..., 2].min(axis=1), 0)
    reach = max(round(0.08 * motion.fps), 1)
    lift = np.maximum(blur(maximum_filter1d(depth, 2 * reach + 1), reach / 3), depth)
    return locked.moved(shift=lift[:, None] * [0, 0, 1])


def _anchors(points: Array, contacts: Array, floor: float, snap: float) -> Array:
    """Where each point belongs during its contacts. Heel and ball slip as one, so their anchors stay a foot apart."""
    anchors = points.copy()
    for pair in (slice(0, 2), slice(2, 4)):
        held = (contacts[1:, pair] & contacts[:-1, pair])[..., None]
        slip = np.sum(np.diff(points[:, pair], axis=0) * held, axis=1) / np.maximum(held.sum(axis=1), 1)
        slipped = np.cumsum(np.pad(slip, ((1, 0), (0, 0))), axis=0)
        for start, stop in series.runs(contacts[:, pair].any(axis=1)):
            anchors[start:stop, pair] -= (slipped[start:stop] - slipped[start:stop].mean(axis=0))[:, None]
    for point in range(points.shape[1]):
        for start, stop in series.runs(contacts[:, point]):
            anchors[start:stop, point] = anchors[start:stop, point].mean(axis=0)
            if -STEP < np.median(points[start:stop, point, 2]) - floor < snap:
                anchors[start:stop, point, 2] = floor
    return anchors


def _step_over(points: Array, contacts: Array, clear: Array, fps: float) -> Array:
    """The lift (T, 4) that takes a foot which would drag along the floor up to the height `clear`."""
    speed = rot.length(velocity(points[..., :2], fps, 0)).reshape(-1, 2, 2).min(axis=-1)
    planted = contacts.reshape(-1, 2, 2).any(axis=-1)
    stepping = maximum_filter1d(planted.any(axis=1), 2 * round(0.2 * fps) + 1)  # on a treadmill, no foot is ever still
    swinging = np.clip(speed / _DRAG_SPEED, 0, 1) ** 2 * ~planted * blur(stepping * 1.0, 0.05 * fps)[:, None]
    lift = np.maximum(clear - points[..., 2].reshape(-1, 2, 2).min(axis=-1), 0) * swinging
    early = maximum_filter1d(lift, 2 * round(0.03 * fps) + 1, axis=0)  # up before it moves off, down after it stops
    return np.repeat(early, 2, axis=1)


def _eased(corrections: Array, known: Array, fps: float) -> Array:
    """Corrections (T, P, 3) as given where `known`, and dying away elsewhere with no kink."""
    frames = len(corrections)
    if frames < 3:
        return corrections * known[..., None]
    bending = np.zeros((3, frames))  # the lower band of the squared second difference
    for band, products in enumerate(([1, 4, 1], [-2, -2], [1])):
        bending[band, : frames - band] = np.convolve(np.ones(frames - 2), products)
    eased = np.empty_like(corrections)
    for point in range(corrections.shape[1]):
        hold = known[:, point] * 1e6
        matrix = bending.copy()
        matrix[0] += hold + (_EASE_SECONDS * fps) ** -4.0
        eased[:, point] = solveh_banded(matrix, corrections[:, point] * hold[:, None], lower=True)
    return eased
