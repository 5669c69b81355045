"""Each joint's geodesic error against what a take observed."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..body import rotations as rot
from ..body import series
from ..body.motion import Motion
from ..body.skeleton import JOINTS
from ..core.arrays import Array
from .pose import CARRIED_BY
from .terms import Direction, Orientation, Position, Term

_SHORTEST_LEVER = 0.03  # metres; points nearer than this to an axis say little about the turn around it


def joint_errors(motion: Motion, observations: Sequence[Term]) -> Array:
    """Radians (T, 24), NaN where nothing was seen. Of several terms on one bone, an orientation tells most."""
    errors = np.full((len(motion), len(JOINTS)), np.nan)
    for frames in series.chunks(len(motion)):
        part, terms = motion[frames], [term[frames] for term in observations]
        for found in chain(
            (_of_orientations(part, term) for term in terms if isinstance(term, Orientation)),
            (_of_directions(part, term) for term in terms if isinstance(term, Direction)),
            (_of_positions(part, term) for term in terms if isinstance(term, Position)),
        ):
            errors[frames] = np.where(np.isnan(errors[frames]), found, errors[frames])
    return errors


def _per_joint(angles: Array, joints: Array, sigma: Array | float) -> Array:
    """The mean of `angles` (T, P) over the samples of each joint, weighted by their precision."""
    weights = np.nan_to_num(np.isfinite(angles) / np.square(sigma))
    member = np.eye(len(JOINTS))[joints]
    total = weights @ member
    return (np.nan_to_num(angles) * weights) @ member / np.where(total > 0, total, np.nan)


def _of_orientations(motion: Motion, term: Orientation) -> Array:
    mounted = rot.multiply(motion.world_rotations[:, term.joints], term.mounts)
    return _per_joint(rot.angle_between(mounted, term.targets), term.joints, term.sigma)


def _of_directions(motion: Motion, term: Direction) -> Array:
    """The smallest turn that would align each link. A link across two branches belongs to the bone where they part."""
    links = motion.points(term.joints, term.offsets) - motion.points(term.base_joints, term.base_offsets)
    fork = np.max((CARRIED_BY[term.joints] & CARRIED_BY[term.base_joints]) * np.arange(len(JOINTS)), axis=1)
    joints = np.where(fork == term.base_joints, term.joints, fork)
    return _per_joint(rot.vector_angle(links, term.targets), joints, term.sigma)


def _of_positions(motion: Motion, term: Position) -> Array:
    """The turn of each bone that would best fit its own points. A shift of the whole body is no turn."""
    errors = np.full((len(motion), len(JOINTS)), np.nan)
    seen = np.isfinite(term.targets[..., 0] * term.sigma)
    misses = _centred(term.targets - motion.points(term.joints, term.offsets), seen)
    for joint in np.unique(term.joints):
        own = term.joints == joint
        levers, used = term.offsets[own], seen[:, own]
        local = rot.rotate(rot.inverse(motion.world_rotations[:, joint, None]), misses[:, own])
        if len(levers) >= 3:  # enough to show the bone's turn wherever its joint is
            levers, local = levers - levers.mean(axis=0), _centred(local, used)
        inertias = np.sum(levers**2, axis=1)[:, None, None] * np.eye(3) - levers[:, :, None] * levers[:, None]
        inertia = np.tensordot(used, inertias, 1) + _SHORTEST_LEVER**2 * np.eye(3)
        turn = rot.length(np.linalg.solve(inertia, np.cross(levers, local).sum(axis=1)[..., None])[..., 0])
        errors[:, joint] = np.where(used.any(axis=1), np.minimum(turn, np.pi), np.nan)
    return errors


def _centred(vectors: Array, seen: Array) -> Array:
    """(T, P, 3) less each frame's mean; zero where not `seen` (T, P)."""
    kept = np.where(seen[..., None], vectors, 0)
    return (kept - kept.sum(axis=1, keepdims=True) / seen.sum(axis=1).clip(1)[:, None, None]) * seen[..., None]
