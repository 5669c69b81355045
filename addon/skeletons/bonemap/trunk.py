"""The pelvis, spine, neck and head, found between the limbs."""

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from .naming import trunk_bones
from .tree import BoneTree

_HEAD_ABOVE_SHOULDERS = 0.175  # leg lengths


def complete_trunk(tree: BoneTree, limbs: dict[str, int]) -> dict[str, int]:
    """`limbs` and the trunk's joints. Both legs must be there."""
    hips = [limbs["left_hip"], limbs["right_hip"]]
    shoulders = [limbs[joint] for joint in ("left_shoulder", "right_shoulder") if joint in limbs]
    leg = tree.distance(hips[0], limbs["left_knee"]) + tree.distance(limbs["left_knee"], limbs["left_ankle"])
    named = {part: trunk_bones(tree, part, hips[0]) for part in ("pelvis", "spine", "neck", "head")}
    centre = tree.heads[hips].mean(axis=0)

    chest = tree.fork(*shoulders) if len(shoulders) == 2 else -1
    if chest in named["neck"]:  # a 3ds Max Biped hangs its collars from the neck
        chest = tree.parents[chest]
    waist = tree.fork(tree.fork(*hips), chest)
    if waist in (-1, chest) or not shoulders:
        return limbs | _by_height(tree, named, centre, tree.heads[shoulders])

    above = [bone for bone in tree.lineage(waist) if bone in named["pelvis"]]
    beside = [bone for bone in named["pelvis"] if bone in tree.lineage(hips[0])]
    on_the_floor = np.linalg.norm(tree.heads[waist] - centre) > 0.7 * leg
    pelvis = above[-1] if above else beside[0] if beside and on_the_floor else waist
    spine = [bone for bone in tree.below(waist if on_the_floor else pelvis, chest) if bone != pelvis]

    heads = [bone for bone in named["head"] if tree.below(chest, bone)]
    if heads:
        head = min(heads, key=lambda bone: len(tree.lineage(bone)))
    else:
        has_ends = "left_foot" in limbs and bool(tree.children[limbs["left_foot"]])
        head = _head_by_shape(tree, chest, shoulders, centre, leg, has_ends)
    upper = tree.below(chest, head)
    while upper[:-1] and upper[0] in named["spine"] and named["neck"]:  # the collars hang below the last spine bone
        upper = upper[1:]
    return limbs | {"pelvis": pelvis} | _spine(spine) | _neck_and_head(upper)


def _spine(bones: list[int]) -> dict[str, int]:
    """The chest is always the last bone, since the arms and the neck hang from it."""
    places = {"spine1": 0, "spine2": len(bones) // 2, "spine3": len(bones) - 1}
    joints = ((), ("spine3",), ("spine1", "spine3"), tuple(places))[min(len(bones), 3)]
    return {joint: bones[places[joint]] for joint in joints}


def _neck_and_head(bones: list[int]) -> dict[str, int]:
    return ({"neck": bones[0]} if len(bones) > 1 else {}) | ({"head": bones[-1]} if bones else {})


def _head_by_shape(tree: BoneTree, chest: int, shoulders: list[int], hips: Array, leg: float, has_ends: bool) -> int:
    """The bone above the chest that has the face bones, or else the one at head height. -1 if there is none."""
    base = tree.heads[shoulders].mean(axis=0)
    heights = (tree.heads - base) @ rot.unit(base - hips) / leg
    aside = np.linalg.norm(np.cross(tree.heads - base, rot.unit(base - hips)), axis=-1) / leg  # wings are high too
    arms = {bone for shoulder in shoulders for bone in tree.lineage(shoulder)}
    branches = [[child, *tree.descendants(child)] for child in tree.children[chest] if child not in arms]
    top = max((bone for branch in branches for bone in branch), key=(heights - aside).__getitem__, default=-1)
    if top < 0 or heights[top] < -0.05:
        return -1
    line = tree.below(chest, top)
    busiest = max(line, key=lambda bone: len(tree.children[bone]))
    if len(tree.children[busiest]) > 1 and (busiest != line[0] or len(tree.children[busiest]) > 2):
        return busiest
    if has_ends and len(line) > 1:  # the last bone only marks the top of the head
        line.pop()
    return min(line, key=lambda bone: abs(heights[bone] - _HEAD_ABOVE_SHOULDERS) + 0.15 * (bone == line[0]))


def _by_height(tree: BoneTree, named: dict[str, list[int]], hips: Array, shoulders: Array) -> dict[str, int]:
    """The trunk from its names alone, where the limbs do not hang from it, as in many exports from Rigify."""
    distances = np.linalg.norm(tree.heads - hips, axis=-1)
    top = np.linalg.norm(shoulders.mean(axis=0) - hips) if len(shoulders) else np.inf
    pelvis, spine, neck, head = (sorted(bones, key=lambda bone: distances[bone]) for bones in named.values())
    if not pelvis:
        pelvis, spine = spine[:1], spine[1:]
    if not pelvis:
        return {}
    upper = neck[:1] + head[:1] or [bone for bone in spine if distances[bone] > top]
    return {"pelvis": pelvis[0]} | _spine([bone for bone in spine if bone not in upper]) | _neck_and_head(upper)
