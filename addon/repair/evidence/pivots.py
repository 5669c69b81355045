"""Test whether two tracks are on neighbouring bones, without knowing where on the bones they sit."""

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array

_SAMPLES = 40  # frames on each side of a jump
_DAMPING = 0.003  # keeps the pivot near the bodies if the joint hardly moves


def looseness(positions: Array, orientations: Array | None) -> float:
    """How far two tracks (F, 2, ...) are from sharing one joint, as a root mean square in metres. NaN if unknown.

    Rigid bodies share a pivot that is fixed in both. Keypoints keep their distance.
    """
    seen = np.isfinite(positions[..., 0]).all(axis=1)
    if seen.sum() < 6:
        return np.nan
    between = positions[seen, 1] - positions[seen, 0]
    if orientations is None:
        return float(np.std(rot.length(between)))
    first, second = rot.to_matrix(orientations[seen]).swapaxes(0, 1)
    design = np.concatenate([first, -second], axis=-1).reshape(-1, 6)
    offsets = np.linalg.solve(design.T @ design + _DAMPING * seen.sum() * np.eye(6), design.T @ between.ravel())
    return float(np.sqrt(3 * np.mean((design @ offsets - between.ravel()) ** 2)))


def attachments(positions: Array, orientations: Array, track: int) -> Array:
    """The looseness (N,) between one rigid body and each of the others. NaN for the body itself."""
    pairs = ([track, other] for other in range(positions.shape[1]))
    return np.array(
        [looseness(positions[:, pair], orientations[:, pair]) if pair[1] != track else np.nan for pair in pairs]
    )


def frames_on_both_sides(first: int, before: int, after: int, last: int) -> Array:
    """As many frames from `first` to `before` as from `after` to `last`, so that a short side counts fully."""
    return np.linspace([first, after], [before, last], _SAMPLES).T.ravel().astype(int)
