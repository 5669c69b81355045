"""How a rig stands in for the performer: its size, its soles and its place in the world."""

from dataclasses import dataclass

import numpy as np

from ..body import rotations as rot
from ..body.feet import sole_points
from ..body.skeleton import JOINT, SIDES, Skeleton
from ..core.arrays import Array
from .build import Build
from .zero_pose import same_body, zero_pose

# All in leg lengths.
_UNDER_THE_TOES = 0.02
_ON_ITS_ORIGIN = 0.06, 0.2  # how far from its usual place the origin may be as the floor: with toes, and without
_ABOVE_THE_FLOOR = 0.6
_CENTRED = 0.25


@dataclass(frozen=True, eq=False)
class Stance:
    zero_pose: Array  # (24, 4)
    scale: float  # the rig's legs over the performer's
    home: Array  # where the take's origin lies in the world
    lift: float  # how much higher the rig's ankles are than the performer's, once scaled
    pivots: Array  # (2, 2, 3) for each side, the heel and the ball, from the ankle in the zero pose
    clearances: Array  # (2, 2) of the pivots over the floor: a foot with toes rolls about their joint


def fit_stance(build: Build, source: Skeleton) -> Stance:
    turns = zero_pose(build, source)
    scale = build.leg_length / source.leg_length
    soles = scale * sole_points(source)[1].reshape(2, 2, 3)
    usual = -float(soles[0, 0, 1])
    standing = min(float((build.head(f"{side}_ankle") - build.origin) @ build.up) for side in SIDES)
    height = usual if same_body(build, source) is not None else _ankle_height(build, turns, standing, usual)
    soles[..., 1] = -height
    for index, side in enumerate(SIDES):
        if build.has(f"{side}_foot"):
            toes = build.head(f"{side}_foot") - build.head(f"{side}_ankle")
            soles[index, 1] = rot.rotate(turns[JOINT[f"{side}_ankle"]], toes)
    return Stance(turns, scale, _home(build, standing - height), height - usual, soles, soles[..., 1] + height)


def _ankle_height(build: Build, turns: Array, standing: float, usual: float) -> float:
    """Most rigs stand on their origin. Where the foot's bones say otherwise, they are believed."""
    ankle = build.bones["left_ankle"]
    toes = [build.bones["left_foot"]] if build.has("left_foot") else build.tree.descendants(ankle)
    drops = -rot.rotate(turns[JOINT["left_ankle"]], build.tree.heads[toes] - build.tree.heads[ankle])[:, 1]
    estimate = float(drops.max()) + _UNDER_THE_TOES * build.leg_length if toes else usual
    tolerance = _ON_ITS_ORIGIN[not toes] * build.leg_length
    return standing if standing > 0 and abs(standing - estimate) < tolerance else estimate


def _home(build: Build, clearance: float) -> Array:
    """The floor under an upright rig whose soles are `clearance` above its origin. For one that lies, its origin."""
    if build.up @ rot.UP < 0.9:
        return build.origin
    aside = (build.middle("hip") - build.origin) * (1 - rot.UP)
    off_centre = np.linalg.norm(aside) > _CENTRED * build.leg_length
    own_floor = not 0 <= clearance < _ABOVE_THE_FLOOR * build.leg_length
    return build.origin + off_centre * aside + own_floor * clearance * rot.UP
