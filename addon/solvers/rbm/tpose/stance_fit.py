"""The mounting of bodies that are strapped on at any angle, from one standing pose."""

import numpy as np
from scipy.optimize import least_squares

from ....body import rotations as rot
from ....body.motion import Motion
from ....body.skeleton import JOINTS, Skeleton
from ....core.arrays import Array
from ...usual_performer import USUAL_PERFORMER
from ..bodies import BODIES, BONES, BodyTracks, both
from ..mounting import WOBBLE, Mounting, relative_to_bones
from .stance import HANGING, PLATE_SPREAD, place, standing, usual_offsets

# Bones that lengthen together, and by what share they usually do.
_STRETCHES = ((JOINTS, 0.3), (both("elbow wrist"), 0.04), (both("knee ankle"), 0.04), (("neck", "head"), 0.08))
_STRETCH = np.array([np.isin(JOINTS, names) * share for names, share in _STRETCHES])
_POSE_SPREAD = np.array([0.04, 0.04, 0.04])  # radians: arm elevation, arm reach, leg spread
_OFFSET_SIGMA = 0.025  # m; the uncertainty of a body's offset after this fit
_NEAR_FLOOR = 0.15  # m; feet nearer than this to Z = 0 are taken to stand on it


def fit_stance(stance: BodyTracks, skeleton: Skeleton | None, mount_sigma: float) -> Mounting:
    """Fit a standing body to the plates of one frame, with its arms at any height. A given `skeleton` is kept."""
    placements = {elevation: place(stance, elevation) for elevation in np.linspace(0, HANGING, 8).tolist()}
    elevation = min(placements, key=lambda each: placements[each].misfit[0] + 0.003 * (each < 0))
    first, seen = placements[elevation], stance.seen[0]
    base = skeleton or USUAL_PERFORMER.scaled(first.size[0])
    offsets, on_floor = usual_offsets(base, stance.at_joints), abs(first.origin[0, 2]) < _NEAR_FLOOR

    def posed(values: Array) -> Motion:
        shift, heading, pose, stretch = np.split(values, [3, 4, 7])
        body = standing(skeleton or base.scaled(1 + stretch @ _STRETCH), *(pose * _POSE_SPREAD + [elevation, 0, 0]))
        return body.moved(rot.about_z(first.heading[0] + heading[0]), first.origin[0] + shift)

    def residuals(values: Array) -> Array:
        errors = posed(values).points(BONES, offsets)[0] - stance.positions[0]
        errors = rot.rotate(rot.about_z(-first.heading[0]), errors) / PLATE_SPREAD
        return np.concatenate([errors[seen].ravel(), values[4:], [on_floor * (first.origin[0, 2] + values[2]) / 0.01]])

    start = np.zeros(7 + len(_STRETCH))
    body = posed(least_squares(residuals, start, loss="soft_l1", f_scale=1.5, x_scale="jac", max_nfev=6, ftol=1e-3).x)
    each = np.ones((len(BODIES), 3))
    sigmas = each * _OFFSET_SIGMA, each * mount_sigma, each[:, 0] * WOBBLE
    return Mounting(body.skeleton, *relative_to_bones(stance, body), *sigmas)
