"""Finding the human body in a BVH file: which bones are which, its units, and which way is up."""

import numpy as np

from ..body import rotations as rot
from ..body.alignment import ANKLES, LIMBS
from ..body.performance import Performance
from ..body.skeleton import DEFAULT_SKELETON, JOINT, SIDES

_KNOWN = {
    "pelvis": "Hips hip", "spine1": "LowerBack abdomen Spine", "spine3": "Spine1 chest", "head": "Head head",
    "hip": "{S}UpLeg {s}Thigh", "knee": "{S}Leg {s}Shin", "ankle": "{S}Foot {s}Foot", "foot": "{S}ToeBase",
    "collar": "{S}Shoulder {s}Collar", "shoulder": "{S}Arm {s}Shldr", "elbow": "{S}ForeArm {s}ForeArm",
    "wrist": "{S}FingerBase {S}Hand {s}Hand",
}  # fmt: skip
UNITS = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "inches": 0.0254, "CMU units": 0.0254 / 0.45}
UP_AXES = {"Y": rot.Y_UP_TO_Z_UP, "Z": rot.IDENTITY}


def find_bones(performance: Performance) -> dict[int, int]:
    """SMPL joint -> bone, for the joints that the skeleton has."""
    bones = {}
    for name, joint in JOINT.items():
        side, _, part = name.partition("_")
        options = _KNOWN.get(part if side in SIDES else name, "").format(S=side.title(), s=side[0]).split()
        for option in reversed(options):
            if option in performance.names:
                bones[joint] = performance.names.index(option)
    return bones


def find_units(performance: Performance, bones: dict[int, int]) -> tuple[str, float]:
    """The name and the length in metres of the unit that gives human legs; failing that, of one made to."""
    leg = performance.positions[:, [bones[joint] for joint in LIMBS[0]]]
    exact = DEFAULT_SKELETON.leg_length / np.median(np.linalg.norm(np.diff(leg, axis=1), axis=-1).sum(axis=1))
    name = min(UNITS, key=lambda name: abs(np.log(UNITS[name] / exact)))
    return (name, UNITS[name]) if 0.6 < UNITS[name] / exact < 1.35 else ("arbitrary", float(exact))


def find_up(performance: Performance, bones: dict[int, int]) -> str:
    """Y, as is usual, unless the body stands along Z."""
    head, ankles = bones[JOINT["head"]], [bones[joint] for joint in ANKLES]
    posed = rot.unit(performance.positions[:, head] - performance.positions[:, ankles].mean(axis=1)).mean(axis=0)
    at_rest = rot.unit(performance.rest[head] - performance.rest[ankles].mean(axis=0))
    if at_rest[2] > 0.9:
        return "Z" if posed[2] > posed[1] - 0.3 else "Y"
    # Someone who lies along Z in a Y-up file has the head at about the floor's Y, and moves little along Z.
    heights = performance.positions[:, ankles].min(axis=1)
    reach = np.linalg.norm(performance.rest[head] - performance.rest[ankles[0]])
    return "Z" if posed[2] > 0.9 and np.abs(np.median(heights[:, 2])) < 0.15 * reach else "Y"
