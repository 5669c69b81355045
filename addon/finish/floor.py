"""How low a body reaches, and so where its floor is."""

import numpy as np

from ..body import series
from ..body.feet import soles
from ..body.motion import Motion
from ..body.skeleton import JOINTS
from ..core.arrays import Array

STEP = 0.1  # metres; a foothold this far from the floor is on another level
_RADII = {"pelvis": 0.1, "spine1": 0.08, "spine2": 0.09, "spine3": 0.1, "head": 0.07, "hip": 0.07, "knee": 0.05}
_FLESH = np.array([_RADII.get(name.split("_")[-1], 0.02) for name in JOINTS])


def lowest(motion: Motion) -> Array:
    """The height (T,) of the lowest part of the body, whether it stands, kneels or lies."""

    def of(part: Motion) -> Array:
        flesh = part.joints[..., 2] - _FLESH * part.skeleton.size
        return np.minimum(flesh.min(axis=1), soles(part)[..., 2].min(axis=1))

    return series.by_chunks(lambda frames: of(motion[frames]), len(motion))


def floor_height(motion: Motion) -> float:
    """The lowest level on which the body spends some time."""
    heights = lowest(motion)
    return float(np.median(heights[heights <= np.percentile(heights, 4) + 0.05]))
