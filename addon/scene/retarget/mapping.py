"""An armature's bone map: the automatic one, with the user's changes on top."""

from collections.abc import Mapping

import bpy
import numpy as np

from ...body.skeleton import JOINT, JOINTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ...retarget.map_file import ROLES, ROOT
from ...skeletons.bonemap import ESSENTIAL, map_bones
from ...skeletons.bonemap.naming import split_name
from ...skeletons.bonemap.tree import BoneTree
from ..custom_properties import read_record

WAY_OUT = "Choose it under Retarget > Bone Map, or in the bone map's file."
_SAME_BONE = 0.01  # of its length


def automatic_map(rig: bpy.types.Object) -> dict[str, str]:
    """Role -> bone. The bones that carry the mesh are tried first, and a VRM's own table overrides the guess."""
    bones = rig.pose.bones
    heads = np.array([bone.bone.head_local for bone in bones]).reshape(-1, 3)
    tree = bone_tree(rig, heads)
    deforming = [index for index, bone in enumerate(bones) if bone.bone.use_deform]
    place = {bone: at for at, bone in enumerate(deforming)}
    parents = [place.get(tree.parents[bone], -1) for bone in deforming]
    found = map_bones([tree.names[bone] for bone in deforming], parents, heads[deforming])
    if "pelvis" not in found:
        found = map_bones(tree.names, parents_of(rig), heads)
    if record := read_record(rig.data, "humanoid"):
        stated = {joint: bone for joint, bone in record["bones"].items() if bone in bones}
        found = {joint: bone for joint, bone in found.items() if bone not in stated.values()} | stated
    above = bones[found["pelvis"]].parent_recursive if "pelvis" in found else []
    named = [bone for bone in above if "root" in split_name(bone.name)[1]]
    return found | {ROOT: (named or above[::-1])[0].name} if above else found


def complete_map(rig: bpy.types.Object, changes: Mapping[str, str]) -> dict[str, str]:
    """The checked map. Roles that `changes` does not mention are mapped automatically."""
    automatic = {} if changes.keys() >= set(ROLES) else automatic_map(rig)
    merged = {role: bone for role, bone in automatic.items() if bone not in changes.values()} | dict(changes)
    bone_map = {role: merged[role] for role in ROLES if merged.get(role)}
    roles: dict[str, str] = {}
    for role, bone in bone_map.items():
        if bone not in rig.pose.bones:
            raise KinesolveError(f'{rig.name}: has no bone "{bone}", which the map gives for {role}. {WAY_OUT}')
        if roles.setdefault(bone, role) != role:
            raise KinesolveError(f'{rig.name}: "{bone}" is mapped to both {roles[bone]} and {role}. Change one.')
    if missing := [joint for joint in ESSENTIAL if joint not in bone_map]:
        raise KinesolveError(f"{rig.name}: no bone was found for {', '.join(missing)}. {WAY_OUT}")
    return bone_map


def left_out(bone_map: Mapping[str, str]) -> list[str]:
    """The joints without a bone. SMPL's hand joints stand for fingers, which are not solved."""
    return [joint for joint in JOINTS[: JOINT["left_hand"]] if not bone_map.get(joint)]


def bone_tree(rig: bpy.types.Object, heads: Array) -> BoneTree:
    """The bones in the order of `pose.bones`, with each deforming bone as a child of the one that it follows.

    A control rig parents a deforming bone to a mechanism bone. That bone lies in the same place as the true parent.
    """
    bones = [bone.bone for bone in rig.pose.bones]
    parents = parents_of(rig)
    plain = BoneTree(tuple(bone.name for bone in bones), tuple(parents), heads)
    deforms = np.array([bone.use_deform for bone in bones], dtype=bool)
    ends = np.array([(*bone.head_local, *bone.tail_local) for bone in bones])
    for bone in np.flatnonzero(deforms).tolist():
        for ancestor in plain.lineage(bone)[-2::-1]:
            near = np.abs(ends - ends[ancestor]).max(axis=1) < _SAME_BONE * bones[ancestor].length
            twins = [ancestor] if deforms[ancestor] else np.flatnonzero(near & deforms).tolist()
            if twin := [twin for twin in twins if not _descends(parents, twin, bone)]:
                parents[bone] = twin[0]
                break
    return BoneTree(plain.names, tuple(parents), heads)


def joints_of_bones(rig: bpy.types.Object, bone_map: Mapping[str, str]) -> dict[str, int]:
    """For every bone at or below a mapped one, the joint that moves it."""
    tree = bone_tree(rig, np.zeros((len(rig.pose.bones), 3)))
    joints = {bone: JOINT[role] for role, bone in bone_map.items() if role != ROOT}
    for bone in tree.descendants(-1):
        if tree.parents[bone] >= 0 and (parent := tree.names[tree.parents[bone]]) in joints:
            joints.setdefault(tree.names[bone], joints[parent])
    return joints


def parents_of(rig: bpy.types.Object) -> list[int]:
    index = {bone.name: at for at, bone in enumerate(rig.pose.bones)}
    return [index[bone.parent.name] if bone.parent else -1 for bone in rig.pose.bones]


def _descends(parents: list[int], bone: int, ancestor: int) -> bool:
    while bone not in (-1, ancestor):
        bone = parents[bone]
    return bone == ancestor
