"""The root's path, for poses and a camera that are known.

The picture tells the body's direction well, and its distance only roughly, by its size. Planted feet tell the rest:
they hold still, and they are on the floor. All of it is one banded, robust least-squares problem.
"""

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d
from scipy.sparse.linalg import spsolve

from ...body import rotations as rot
from ...body import series
from ...body.feet import soles
from ...body.motion import Motion
from ...core.arrays import Array
from ...finish.floor import lowest

# Sigmas, tuned on rendered `val` footage. Each acts on every frame, so the result does not depend on the frame rate.
_ACROSS, _ALONG = 0.01, 0.04  # metres across the line of sight, and a share of the distance along it
_ACCELERATION = np.array([4.0, 4.0, 10.0])  # metres a second squared
_ADRIFT, _PUSH_SECONDS = 1.0, 0.2  # the acceleration in depth of a body that is this long from any foothold
_UNSEEN_SPEED = 1.5  # metres a second; a body that is lost comes to rest
_SLIP = 3.0  # metres a second of a planted point; the poses' errors in depth make it large
_FLOOR = 0.02  # metres
_OTHER_LEVEL = (0.15, 0.08, 0.08)  # metres from the floor at which a foot counts a quarter, in each round


def fit_path(poses: Motion, sights: Array, doubt: Array, planted: Array, height: float) -> Array:
    """The root (T, 3), for a camera at `height` above the origin. `poses` have their root at zero.

    `sights` (T, 3) run from the camera to the root, and are NaN where it is lost. `doubt` (T,) is 1 in a clear frame,
    and more in a vague one. `planted` (T, 4) says from 0 to 1 how still each point of `feet.soles` is in the picture.
    """
    frames, fps = len(poses), poses.fps
    seen, sights = np.isfinite(sights[:, 0]), series.fill_gaps(sights)
    root, low, steps = sights + height * rot.UP, lowest(poses), np.diff(soles(poses), axis=0) * fps
    place = sparse.eye(3 * frames, format="csr")
    velocity = (place[3:] - place[:-3]) * fps
    measured, along, distance = root.ravel(), rot.unit(sights), rot.length(sights)
    stands, holds = planted.max(axis=1), np.minimum(planted[1:], planted[:-1])
    pace = -np.sum(steps * holds[..., None], axis=1) / (holds.sum(axis=1, keepdims=True) + 1e-9)
    acceleration = np.tile(_ACCELERATION, (frames, 1))
    acceleration[maximum_filter1d(stands, 2 * round(_PUSH_SECONDS * fps) + 1) < 0.1, 1] = _ADRIFT
    fixed = [
        _rows((velocity[3:] - velocity[:-3]) * fps, 0.0, 1 / acceleration[1:-1].ravel()),
        _rows(velocity, 0.0, np.repeat(~seen[1:] / _UNSEEN_SPEED, 3)),
        _rows(velocity, pace.ravel(), np.repeat(np.sqrt(holds.max(axis=1)) / _SLIP, 3)),
    ]
    for level in _OTHER_LEVEL:
        # A pose that is guessed wrongly also has a wrong size, so its distance is an outlier.
        sigma = np.hypot(_ALONG * distance * doubt**2, rot.dot(root - measured.reshape(-1, 3), along) / 2)
        depth = along[:, :, None] * along[:, None]
        trust = (np.eye(3) - depth) / (_ACROSS * doubt**2)[:, None, None] + depth / sigma[:, None, None]
        seeing = sparse.bsr_matrix((trust * (seen[:, None, None] + 1e-4), np.arange(frames), np.arange(frames + 1)))
        on_floor = np.sqrt(stands) / (1 + ((root[:, 2] + low) / level) ** 2)
        blocks = [*fixed, (seeing, seeing @ measured), _rows(place[2::3], -low, on_floor / _FLOOR)]
        matrix, values = sparse.vstack([rows for rows, _ in blocks], "csr"), np.concatenate([v for _, v in blocks])
        root = spsolve((matrix.T @ matrix).tocsc(), matrix.T @ values, "NATURAL").reshape(frames, 3)
    return root


def _rows(rows: sparse.csr_matrix, values: Array | float, weights: Array) -> tuple[sparse.spmatrix, Array]:
    return rows.multiply(weights[:, None]), values * weights
