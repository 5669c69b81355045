"""Which bone of a foreign skeleton is which SMPL joint: by name where names tell, else by hierarchy and geometry."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..skeleton import JOINTS, other_side
from .geometry import limbs_by_shape
from .naming import match_names
from .tree import BoneTree
from .trunk import complete_trunk

ESSENTIAL = ("pelvis", "left_hip", "right_hip", "left_knee", "right_knee", "left_ankle", "right_ankle")
"""Without these a skeleton has no size and no facing."""

_LIMB_JOINTS = {*ESSENTIAL[1:], "left_shoulder", "right_shoulder", "left_elbow", "right_elbow"}


def map_bones(names: Sequence[str], parents: Sequence[int], heads: Array) -> dict[str, str]:
    """SMPL joint name -> bone name, for the joints that the skeleton has. Empty if it is no biped.

    `parents` are indices, -1 for none. `heads` (N, 3) are rest positions, right-handed, in any unit and orientation.
    """
    tree = BoneTree(tuple(names), tuple(int(parent) for parent in parents), np.asarray(heads, dtype=float))
    found = match_names(tree)
    if not found.keys() >= _LIMB_JOINTS:
        shaped = limbs_by_shape(tree)
        # A partly named skeleton keeps its names if the shape has nothing to offer, as when it has one arm.
        found = _with_named_sides(shaped, found) if shaped else found
    if not found.keys() >= set(ESSENTIAL[1:]):
        return {}
    found = complete_trunk(tree, found)
    return {joint: tree.names[found[joint]] for joint in JOINTS if joint in found}


def _with_named_sides(shaped: dict[str, int], named: dict[str, int]) -> dict[str, int]:
    """The limbs found by shape, with left and right as any named bone among them has it."""
    crossed = any(shaped.get(other_side(joint)) == bone for joint, bone in named.items())
    return {other_side(joint): bone for joint, bone in shaped.items()} if crossed else shaped
