"""BVH in world space and Y up, as other programs expect it.

Blender's own exporter writes Z up and ignores the object's transform, so its files come back lying down.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...retarget.euler import to_euler
from ...skeletons.bonemap.tree import BoneTree
from ..animation.keys import action_frames
from ..animation.timeline import frame_rate
from ..compat import action_of
from ..retarget.mapping import bone_tree
from ..retarget.rig_copy import copy_of

_TO_Y_UP = rot.to_matrix(rot.inverse(rot.Y_UP_TO_Z_UP))
_STILL = 2e-5  # of the skeleton's extent; a joint that moves further from its offset gets position channels
_END_SITE = 0.4  # of the step to a last joint
_TURNS, _MOVES = "Zrotation Xrotation Yrotation", "Xposition Yposition Zposition"


def write_bvh(context: bpy.types.Context, armature: bpy.types.Object, path: Path) -> None:
    """One joint for each deforming bone, in the scene's units. A control rig's mechanism is left out."""
    tree, heads, turns = _sample(armature)
    offsets = tree.heads - tree.heads[list(tree.parents)]
    offsets[0] = 0
    columns, moving = [], []
    for joint, parent in enumerate(tree.parents):
        undo = rot.inverse(turns[:, parent]) if joint else rot.IDENTITY
        place = rot.rotate(undo, heads[:, joint] - heads[:, parent]) if joint else heads[:, 0]
        moving.append(not joint or np.abs(place - offsets[joint]).max() > _STILL * tree.reach[0])
        columns += [place] * int(moving[-1])
        columns.append(np.degrees(to_euler(rot.multiply(undo, turns[:, joint]), "YXZ"))[:, [2, 0, 1]])
    lines = ["HIERARCHY", *_hierarchy(tree, offsets, moving, 0), "MOTION", f"Frames: {len(heads)}"]
    lines.append(f"Frame Time: {1 / frame_rate(context.scene):.8f}")
    np.savetxt(path, np.concatenate(columns, axis=1), "%.6f", header="\n".join(lines), comments="", encoding="utf-8")


def _sample(armature: bpy.types.Object) -> tuple[BoneTree, Array, Array]:
    """The joints at rest, depth first under one root; their positions (T, N, 3), and their rotations from rest."""
    bones = armature.pose.bones
    rest = np.array([bone.bone.matrix_local for bone in bones])
    whole = bone_tree(armature, rest[:, :3, 3])
    kept = [index for index, bone in enumerate(bones) if bone.bone.use_deform] or list(range(len(bones)))
    lines = {bone: [other for other in whole.lineage(bone) if other in kept] for bone in kept}
    kept.sort(key=lambda bone: lines[bone])
    parents = [kept.index(lines[bone][-2]) if len(lines[bone]) > 1 else -1 for bone in kept]
    poses, worlds = [], []
    with copy_of(armature) as rig_copy:
        for frame in action_frames(action_of(armature)).tolist():
            poses.append(rig_copy.pose_at(frame))
            worlds.append(_TO_Y_UP @ np.array(rig_copy.rig.matrix_world)[:3])
    world = np.array(worlds)[:, None]  # (T, 1, 3, 4)
    heads = (world[..., :3] @ np.array([pose.heads[kept] for pose in poses])[..., None])[..., 0] + world[..., 3]
    axes = np.array([pose.axes[kept] for pose in poses]) @ np.swapaxes(rest[kept, :3, :3], 1, 2)
    turns = rot.from_matrix(world[..., :3] @ axes @ np.linalg.inv(world[0, 0, :, :3]))
    names, rest_heads = [whole.names[bone] for bone in kept], whole.heads[kept] @ world[0, 0, :, :3].T
    if parents.count(-1) > 1:
        names, parents = ["Origin", *names], [-1, *(parent + 1 for parent in parents)]
        rest_heads, heads = np.pad(rest_heads, ((1, 0), (0, 0))), np.pad(heads, ((0, 0), (1, 0), (0, 0)))
        turns = np.insert(turns, 0, rot.IDENTITY, axis=1)
    return BoneTree(tuple(re.sub(r"\s", "_", name) for name in names), tuple(parents), rest_heads), heads, turns


def _hierarchy(tree: BoneTree, offsets: Array, moving: list[bool], joint: int) -> Iterator[str]:
    def offset(vector: Array) -> str:
        return "OFFSET " + " ".join(f"{value:.6f}" for value in vector)

    inner = [offset(offsets[joint]), f"CHANNELS 6 {_MOVES} {_TURNS}" if moving[joint] else f"CHANNELS 3 {_TURNS}"]
    for child in tree.children[joint]:
        inner += _hierarchy(tree, offsets, moving, child)
    if not tree.children[joint]:
        inner += ["End Site", "{", "\t" + offset(_END_SITE * offsets[joint]), "}"]
    yield from (f"{'JOINT' if joint else 'ROOT'} {tree.names[joint]}", "{", *("\t" + line for line in inner), "}")
