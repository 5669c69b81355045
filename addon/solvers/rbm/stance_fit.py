"""The mounting of bodies that are strapped on at any angle, from one standing pose."""

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Array
from ...body import rotations as rot
from ...body.motion import Motion
from ...body.skeleton import DEFAULT_SKELETON, JOINT, Skeleton
from .bodies import BODIES, BONES, Tracks, both
from .mounting import Mounting, relative_to_bones
from .plates import plate_offsets
from .stance import DOUBT, HANGING, place, standing

_ARMS, _LEGS = ([JOINT[name] for name in both(parts)] for parts in ("elbow wrist", "knee ankle"))
# How far the arms' and legs' lengths (as shares), and the arms' elevation and reach and the legs' spread, usually stray.
_SPREAD = np.array([0.04, 0.04, 0.08, 0.05, 0.05])
_NEAR_FLOOR = 0.15  # m; feet nearer than this to Z = 0 are taken to stand on it


def fit_stance(stance: Tracks, skeleton: Skeleton | None, mount_sigma: float) -> Mounting:
    """Stand a body among the plates of one frame, with its arms at any height. A given `skeleton` is kept."""
    placements = {elevation: place(stance, elevation) for elevation in np.linspace(0, HANGING, 6).tolist()}
    elevation = min(placements, key=lambda each: placements[each].misfit[0] + 0.01 * (each < 0))
    first, seen = placements[elevation], stance.seen[0]
    base = skeleton or DEFAULT_SKELETON.scaled(first.size[0])
    offsets, on_floor = plate_offsets(base), abs(first.origin[0, 2]) < _NEAR_FLOOR

    def posed(values: Array) -> tuple[Motion, Array]:
        factors = np.full(len(JOINT), 1.0 if skeleton else 1 + values[4])
        if skeleton is None:
            factors[_ARMS] += values[5]
            factors[_LEGS] += values[6]
        body = standing(skeleton or base.scaled(factors), elevation + values[7], values[8], values[9])
        return body.moved(rot.about_z(first.heading[0] + values[3]), first.origin[0] + values[:3]), factors

    def residuals(values: Array) -> Array:
        body, factors = posed(values)
        errors = body.points(BONES, offsets * factors[0])[0] - stance.positions[0]
        errors = rot.rotate(rot.about_z(-first.heading[0]), errors) / DOUBT
        floor = on_floor * (first.origin[0, 2] + values[2]) / 0.01
        return np.concatenate([errors[seen].ravel(), values[5:] / _SPREAD, [values[4] / 0.3, floor]])

    body = posed(least_squares(residuals, np.zeros(10), loss="soft_l1", f_scale=1.5, max_nfev=5, ftol=1e-3).x)[0]
    shape = (len(BODIES), 3)
    return Mounting(body.skeleton, *relative_to_bones(stance, body), np.full(shape, 0.025), np.full(shape, mount_sigma))
