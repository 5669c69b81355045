"""Samples a skeleton as Blender plays it: an armature, or a hierarchy of objects."""

import math
from collections.abc import Mapping

import bpy
import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...core.progress import Progress, silent
from ...retarget.map_file import ROOT
from ...skeletons.bonemap import map_bones
from ...skeletons.skeleton_animation import SkeletonAnimation
from ...takes.clip import Character
from ..retarget.mapping import bone_tree
from ..retarget.rig.rig_copy import RigCopy


def sample_bones(
    rig_copy: RigCopy, kept: list[int], frames: Array, fps: float, progress: Progress = silent
) -> SkeletonAnimation:
    """The `kept` bones in the world. Their rest is where the object is on the first frame."""
    bones = rig_copy.rig.pose.bones
    rest = np.array([bone.bone.matrix_local for bone in bones])
    tree = bone_tree(rig_copy.rig, rest[:, :3, 3])
    above = [[other for other in tree.lineage(bone)[:-1] if other in kept] for bone in kept]
    to_rest = np.swapaxes(rest[kept, :3, :3], 1, 2)
    heads, axes, worlds = np.empty((len(frames), len(kept), 3)), np.empty((len(frames), len(kept), 3, 3)), []
    for row, frame in enumerate(frames.tolist()):
        pose, world = rig_copy.pose_at(frame), np.array(rig_copy.evaluated.matrix_world)[:3]
        heads[row], axes[row] = (
            pose.heads[kept] @ world[:, :3].T + world[:, 3],
            world[:, :3] @ pose.axes[kept] @ to_rest,
        )
        worlds.append(world[:, :3])
        progress(row / len(frames))
    return SkeletonAnimation(
        tuple(tree.names[bone] for bone in kept),
        tuple(kept.index(line[-1]) if line else -1 for line in above),
        tree.heads[kept] @ worlds[0].T,
        _rotations(axes @ np.linalg.pinv(worlds[0])),
        heads,
        fps,
    )


def sample_armature(
    name: str, rig_copy: RigCopy, bone_map: Mapping[str, str], frames: Array, fps: float, progress: Progress = silent
) -> Character:
    """The mapped and the deforming bones."""
    joints = {joint: bone for joint, bone in bone_map.items() if joint != ROOT and bone in rig_copy.rig.pose.bones}
    bones = enumerate(rig_copy.rig.pose.bones)
    kept = [index for index, bone in bones if bone.bone.use_deform or bone.name in joints.values()]
    return Character(name, sample_bones(rig_copy, kept, frames, fps, progress), joints)


class ObjectTree:
    """An object and all below it. Blender imports a skeleton without a skin as empties. They rest as they are now."""

    def __init__(self, top: bpy.types.Object) -> None:
        self.objects = [top, *top.children_recursive]
        self._names = tuple(obj.name for obj in self.objects)
        self._parents = tuple(self._names.index(obj.parent.name) if obj.parent else -1 for obj in self.objects)
        self._rest = self._matrices()
        self.bone_map = map_bones(self._names, self._parents, self._rest[:, :3, 3])

    def sample(self, scene: bpy.types.Scene, frames: Array, fps: float, progress: Progress) -> Character:
        posed = np.empty((len(frames), *self._rest.shape))
        for row, frame in enumerate(frames.tolist()):
            scene.frame_set(math.floor(frame), subframe=frame % 1)
            posed[row] = self._matrices()
            progress(row / len(frames))
        turns = _rotations(posed[..., :3, :3] @ np.linalg.pinv(self._rest[:, :3, :3]))
        animation = SkeletonAnimation(self._names, self._parents, self._rest[:, :3, 3], turns, posed[..., :3, 3], fps)
        return Character(self._names[0], animation, self.bone_map)

    def _matrices(self) -> Array:
        return np.array([obj.matrix_world for obj in self.objects])


def _rotations(matrices: Array) -> Array:
    """Quaternions of matrices that may also scale."""
    return rot.from_matrix(np.swapaxes(rot.unit(np.swapaxes(matrices, -1, -2)), -1, -2))
