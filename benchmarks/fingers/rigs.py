"""Measures of a retargeted character's fingers."""

import bpy
import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.hands.joints import THUMB
from ...addon.core.arrays import Array
from ...addon.scene.retarget.mapping import bone_tree
from ...addon.skeletons.fingers import find_fingers


def posed_fingers(rig: bpy.types.Object, bone_map: dict[str, str], side: str) -> dict[int, Array]:
    """Finger -> the world places of its joints and its tip, as Blender evaluates the current frame."""
    bones = rig.pose.bones
    heads, tails = (np.array([getattr(bone.bone, end) for bone in bones]) for end in ("head_local", "tail_local"))
    skinned = {index for index, bone in enumerate(bones) if bone.bone.use_deform}
    forearm, wrist = (bones.find(bone_map[f"{side}_{part}"]) for part in ("elbow", "wrist"))
    posed = {}
    for finger in find_fingers(bone_tree(rig, heads), forearm, wrist, skinned, tails):
        carriers = [bones[bone] for bone in (*finger.bones, finger.bones[-1])]
        moves = np.array([rig.matrix_world @ bone.matrix @ bone.bone.matrix_local.inverted() for bone in carriers])
        posed[finger.kind] = np.einsum("nij,nj->ni", moves[:, :3, :3], finger.points) + moves[:, :3, 3]
    return posed


def pinch_gap(fingers: dict[int, Array], finger: int) -> float:
    """From the thumb's tip to the finger's, in the scene's units."""
    return float(rot.length(fingers[THUMB][-1] - fingers[finger][-1]))
