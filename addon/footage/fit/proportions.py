"""The performer's proportions, from the picture.

The estimator's 3D bones are too short or too long by up to a fifth, so the fit starts from the default body.
"""

from collections.abc import Sequence

import numpy as np

from ...body import rotations as rot
from ...body.skeleton import JOINTS, SIDES, Skeleton
from .shot import Shot

# The landmarks at the ends of a stretch of the body -> the bones that make it up.
_STRETCHES = {
    ("hip", "knee"): ("knee",),
    ("knee", "ankle"): ("ankle",),
    ("shoulder", "elbow"): ("elbow",),
    ("elbow", "wrist"): ("wrist",),
    ("hip", "shoulder"): ("spine1", "spine2", "spine3", "neck", "collar"),
}
_BELIEF = 0.8  # the power of a measured ratio that is applied; tuned on rendered `val` footage
_FLATNESS = 8  # the power with which a stretch counts less as it turns toward the camera
_PLAUSIBLE = (0.7, 1.4)


def measured_proportions(shots: Sequence[Shot]) -> Skeleton:
    """The shots' skeleton with its limbs and trunk as long as they look. One camera cannot tell its height."""
    skeleton, names, factors = shots[0].motion.skeleton, shots[0].view.names, np.ones(len(JOINTS))
    sights = np.concatenate([shot.term.sights(shot.motion) for shot in shots])
    rays = np.concatenate([shot.term.targets for shot in shots])
    for parts, bones in _STRETCHES.items():
        pairs = [[f"{side}_{part}" for part in parts] for side in SIDES]
        ends = np.array([[names.index(name) for name in pair] for pair in pairs if set(pair) <= set(names)], int)
        if not len(ends):
            continue
        own, seen = (rot.vector_angle(each[:, ends[:, 0]], each[:, ends[:, 1]]) for each in (sights, rays))
        flatness = own * rot.length(sights[:, ends[:, 0]]) / rot.length(sights[:, ends[:, 0]] - sights[:, ends[:, 1]])
        weights = np.isfinite(seen) * flatness.clip(0, 1) ** _FLATNESS
        ratios = np.log(np.nan_to_num(seen / (own + 1e-9), nan=1).clip(*_PLAUSIBLE))
        share = _BELIEF * np.sum(weights * ratios) / (weights.sum() + 0.1 * len(weights))
        factors[[name.endswith(bones) for name in JOINTS]] = np.exp(share)
    found = skeleton.scaled(factors)
    return found.scaled(skeleton.height / found.height)
