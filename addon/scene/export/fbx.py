"""Workarounds for Blender's FBX exporter and importer."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np

from ..animation.keys import bone_path
from ..compat import action_of, curves_of
from ..context import set_mode

_OFFSET = 2e-5  # of the distance from the parent


@contextmanager
def offset_from_parent_axis(context: bpy.types.Context, armature: bpy.types.Object) -> Iterator[None]:
    """During the block, the active armature uses a copy of its data with some bones slightly off their parent's axis.

    The importer connects a bone that starts exactly on that axis, and a connected bone ignores its location keys.
    Hips that stand straight above a root bone would lose their travel.
    """
    curves = curves_of(armature.animation_data.action, armature)
    keyed = {curve.data_path for curve in curves if len(curve.keyframe_points) > 1}
    data, shifts = armature.data, {}
    for bone in data.bones:
        if bone.parent and not bone.use_connect and bone_path(bone.name, "location") in keyed:
            offset = bone.parent.matrix_local.inverted() @ bone.head_local
            if offset.xz.length < _OFFSET * offset.y / 2:
                shifts[bone.name] = bone.parent.matrix_local.col[0].xyz * _OFFSET * offset.y
    if not shifts or armature.library:
        yield
        return
    copy = armature.data = data.copy()
    try:
        set_mode(context, "EDIT")
        for name, shift in shifts.items():
            copy.edit_bones[name].head += shift
        set_mode(context, "OBJECT")
        yield
    finally:
        set_mode(context, "OBJECT")
        armature.data = data
        bpy.data.armatures.remove(copy)


@contextmanager
def keys_delayed(scene: bpy.types.Scene, frames: int) -> Iterator[None]:
    """During the block, the actions of the scene's objects play `frames` later. Their keys are restored exactly."""
    actions = {action_of(obj) for obj in scene.objects} - {None} if frames else set()
    originals = []
    try:
        for points in (curve.keyframe_points for action in actions for curve in curves_of(action)):
            for name in ("co", "handle_left", "handle_right"):
                values = np.empty((len(points), 2), dtype=np.float32)
                points.foreach_get(name, values.ravel())
                originals.append((points, name, values))
                points.foreach_set(name, (values + np.array([frames, 0], dtype=np.float32)).ravel())
        yield
    finally:
        for points, name, values in originals:
            points.foreach_set(name, values.ravel())
