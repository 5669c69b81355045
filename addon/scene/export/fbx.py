"""A workaround for FBX files that are imported into Blender again.

Its importer connects a bone that starts exactly on its parent's axis, and a connected bone ignores its location keys.
Hips that stand straight above a root bone would lose their travel.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy

from ..animation.keys import bone_path
from ..compat import curves_of
from ..context import set_mode

_OFFSET = 2e-5  # of the distance from the parent


@contextmanager
def offset_from_parent_axis(context: bpy.types.Context, armature: bpy.types.Object) -> Iterator[None]:
    """During the block, the active armature uses a copy of its data in which such bones are slightly off the axis."""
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
