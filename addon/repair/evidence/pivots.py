"""Test whether two tracks are on neighbouring bones, without knowing where on the bones they sit."""

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array

_SAMPLES = 40  # frames on each side of a jump
_MIN_FRAMES = 6
_DAMPING = 0.003  # keeps the pivot near the bodies if the joint hardly moves


def looseness(positions: Array, orientations: Array | None, track: int) -> Array:
    """How far each track (N,) is from sharing a joint with `track`, as a root mean square in metres. NaN if unknown.

    Rigid bodies (F, N, ...) share a pivot that is fixed in both. Keypoints keep their distance.
    """
    between = (positions - positions[:, [track]]).swapaxes(0, 1)
    between[track] = np.nan
    seen = np.isfinite(between[..., 0])
    counts = np.where(seen.sum(axis=1) < _MIN_FRAMES, np.nan, seen.sum(axis=1))
    if orientations is None:
        lengths = rot.length(between)
        return np.sqrt(np.nansum((lengths - (np.nansum(lengths, axis=1) / counts)[:, None]) ** 2, axis=1) / counts)
    turns = np.nan_to_num(rot.to_matrix(orientations)).swapaxes(0, 1)
    design = np.concatenate([np.broadcast_to(turns[track], turns.shape), -turns], axis=-1) * seen[..., None, None]
    design, target = design.reshape(len(turns), -1, 6), np.nan_to_num(between).reshape(len(turns), -1, 1)
    normal = design.swapaxes(1, 2) @ design + _DAMPING * np.fmax(counts, 1)[:, None, None] * np.eye(6)
    offsets = np.linalg.solve(normal, design.swapaxes(1, 2) @ target)
    return np.sqrt(np.sum((design @ offsets - target) ** 2, axis=(1, 2)) / counts)


def frames_on_both_sides(first: int, before: int, after: int, last: int) -> Array:
    """As many frames from `first` to `before` as from `after` to `last`, so that a short side counts fully."""
    return np.linspace([first, after], [before, last], _SAMPLES).T.ravel().astype(int)
