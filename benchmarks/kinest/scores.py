"""The paper's metrics, and the geodesic angle."""

import numpy as np

from ...addon.body import metrics
from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.core.arrays import Array
from ...addon.solvers.kinest.signals import BODY_JOINTS, TRACKED

HEADER = ("MPJPE", "Hands", "Upper", "Lower", "Root", "MPJRE", "Geodesic", "MPJVE", "Jitter", "x true")
_LOWER = [0, 1, 2, 4, 5, 7, 8, 10, 11]
_PARTS = (slice(None), TRACKED[1:], [joint for joint in range(BODY_JOINTS) if joint not in _LOWER], _LOWER, [0])


def score(motion: Motion, truth: Motion) -> Array:
    """Centimetres, degrees, cm/s and 100 m/s^3, in the order of `HEADER`; but the last is the truth's own jitter."""
    joints, true = motion.joints[:, :BODY_JOINTS], truth.joints[:, :BODY_JOINTS]
    turns, true_turns = motion.rotations[:, 1:BODY_JOINTS], truth.rotations[:, 1:BODY_JOINTS]
    return np.array(
        [
            *(100 * metrics.position_error(joints[:, part], true[:, part]) for part in _PARTS),
            np.degrees(np.abs(rot.to_rotvec(turns) - rot.to_rotvec(true_turns)).mean()),
            np.degrees(rot.angle_between(turns, true_turns).mean()),
            100 * metrics.derivative_error(joints, true, 1, truth.fps),
            metrics.jitter(joints, truth.fps) / 100,
            metrics.jitter(true, truth.fps) / 100,
        ]
    )


def summary(scores: list[Array], frames: list[int]) -> list[float]:
    """The mean over all frames."""
    *means, true_jitter = np.average(scores, axis=0, weights=frames).tolist()
    return [*means, means[-1] / true_jitter]
