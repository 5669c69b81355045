"""How far motions are from the truth, pooled over all their frames."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...addon.body import metrics
from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import JOINT, SIDES
from ...addon.core.arrays import Array

HEADER = ("MPJPE, mm", "PA-MPJPE, mm", "Acceleration error, mm/frame²", "Lag, frames", "Wrists and ankles, degrees")
_ENDS = [JOINT[f"{side}_{part}"] for side in SIDES for part in ("wrist", "ankle")]


class Scores(NamedTuple):
    position: float
    aligned: float
    acceleration: float
    lag: float
    ends: float

    def cells(self) -> list[str]:
        return [f"{value:.{2 if name == 'lag' else 1}f}" for name, value in self._asdict().items()]


def mpjpe(motions: Sequence[Motion], truths: Sequence[Motion], in_world: bool = False) -> float:
    """Millimetres, relative to the pelvis unless `in_world`."""
    found, true = ([m.joints if in_world else _relative(m) for m in group] for group in (motions, truths))
    return 1000 * metrics.position_error(np.concatenate(found), np.concatenate(true))


def score(motions: Sequence[Motion], truths: Sequence[Motion]) -> Scores:
    found, true = ([_relative(motion) for motion in group] for group in (motions, truths))
    accelerations = [metrics.derivative_error(a, b, 2) for a, b in zip(found, true, strict=True)]
    ends = (np.concatenate([motion.rotations[:, _ENDS] for motion in group]) for group in (motions, truths))
    return Scores(
        mpjpe(motions, truths),
        1000 * metrics.aligned_position_error(np.concatenate(found), np.concatenate(true)),
        1000 * float(np.average(accelerations, weights=[len(joints) - 2 for joints in true])),
        _lag(found, true),
        float(np.degrees(rot.angle_between(*ends)).mean()),
    )


def _relative(motion: Motion) -> Array:
    return motion.joints - motion.root[:, None]


def _lag(found: Sequence[Array], true: Sequence[Array]) -> float:
    """The delay that best explains the errors: to first order, a late motion is off by -delay times the velocity."""
    errors = np.concatenate([a - b - (a - b).mean(axis=0) for a, b in zip(found, true, strict=True)])
    velocities = np.concatenate([np.gradient(joints, axis=0) for joints in true])
    return round(float(-np.sum(errors * velocities) / np.sum(velocities**2)), 2) + 0.0
