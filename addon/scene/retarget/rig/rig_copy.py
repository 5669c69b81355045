"""A copy of a rig in a scene of its own. It has no meshes, so posing it is fast. The rig is not changed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array


@dataclass(frozen=True, eq=False)
class Pose:
    """Every bone, in the order of `pose.bones` and in the armature's space."""

    heads: Array  # (N, 3)
    axes: Array  # (N, 3, 3), as unit columns; Y runs along the bone
    scales: Array  # (N,)


@dataclass(frozen=True)
class RigCopy:
    rig: bpy.types.Object
    scene: bpy.types.Scene

    @property
    def evaluated(self) -> bpy.types.Object:
        return self.rig.evaluated_get(self.scene.view_layers[0].depsgraph)

    def pose(self) -> Pose:
        """The pose as Blender evaluates it now, with constraints and drivers."""
        self.scene.view_layers[0].update()
        return _read_pose(self.evaluated)

    def pose_at(self, frame: float) -> Pose:
        """Unlike `pose`, it writes nothing back, so the targets of constraints stay on the user's frame."""
        self.scene.frame_set(math.floor(frame), subframe=frame % 1)
        return _read_pose(self.evaluated)


def _read_pose(rig: bpy.types.Object) -> Pose:
    values = np.empty(16 * len(rig.pose.bones), dtype=np.float32)
    rig.pose.bones.foreach_get("matrix", values)
    columns = values.reshape(-1, 4, 4).astype(float)
    return Pose(columns[:, 3, :3], np.swapaxes(rot.unit(columns[:, :3, :3]), 1, 2), rot.length(columns[:, 1, :3]))


@contextmanager
def copy_of(rig: bpy.types.Object) -> Iterator[RigCopy]:
    scene = bpy.data.scenes.new("Kinesolve Trial")
    copy = rig.copy()  # its constraints and drivers now refer to the copy
    data = copy.data = rig.data.copy()
    try:
        data.pose_position = "POSE"
        data.animation_data_clear()  # its drivers for bendy bones would make Blender evaluate the original too
        copy.hide_viewport = False
        if copy.animation_data:
            copy.animation_data.use_tweak_mode = False
        scene.collection.objects.link(copy)
        yield RigCopy(copy, scene)
    finally:
        bpy.data.batch_remove([copy, data, scene])
