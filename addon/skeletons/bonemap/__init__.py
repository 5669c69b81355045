"""Map a skeleton's bones to SMPL's joints: by name where possible, or else by hierarchy and geometry."""

from collections.abc import Sequence

import numpy as np

from ...body.skeleton import JOINTS, SIDES, other_side
from ...core.arrays import Array
from .geometry import limbs_by_shape
from .naming import match_names
from .tree import BoneTree
from .trunk import complete_trunk

ESSENTIAL = ("pelvis", "left_hip", "right_hip", "left_knee", "right_knee", "left_ankle", "right_ankle")
"""Without these a skeleton has no size and no facing."""

_LIMB_JOINTS = {joint for joint in JOINTS if joint.startswith(SIDES) and not joint.endswith("hand")}
_LIMB_STARTS = [joint for joint in JOINTS if joint.endswith(("hip", "knee", "shoulder", "elbow"))]


def map_bones(names: Sequence[str], parents: Sequence[int], heads: Array) -> dict[str, str]:
    """SMPL joint name -> bone name, for the joints that the skeleton has. Empty if it is no biped.

    `parents` are indices, -1 for none. `heads` (N, 3) are rest positions, right-handed, in any unit and orientation.
    """
    tree = BoneTree(tuple(names), tuple(int(parent) for parent in parents), np.asarray(heads, dtype=float))
    found = match_names(tree)
    if not found.keys() >= _LIMB_JOINTS:
        found = _merged(found, _with_named_sides(limbs_by_shape(tree), found))
    if not found.keys() >= set(ESSENTIAL[1:]):
        return {}
    found = complete_trunk(tree, found)
    return {joint: tree.names[found[joint]] for joint in JOINTS if joint in found}


def _merged(named: dict[str, int], shaped: dict[str, int]) -> dict[str, int]:
    """If names and shape agree, combine them. Otherwise use the names if they are complete, or else the shape."""
    if all(shaped.get(joint, named[joint]) == named[joint] for joint in _LIMB_STARTS if joint in named):
        return {joint: bone for joint, bone in shaped.items() if bone not in named.values()} | named
    return named if named.keys() >= set(_LIMB_STARTS) else shaped


def _with_named_sides(shaped: dict[str, int], named: dict[str, int]) -> dict[str, int]:
    """The limbs found by shape. Left and right are swapped if a bone's name contradicts them."""
    crossed = any(shaped.get(other_side(joint)) == bone for joint, bone in named.items())
    return {other_side(joint): bone for joint, bone in shaped.items()} if crossed else shaped
