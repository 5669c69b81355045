"""Lets an armature play other actions for a while."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

_TRANSFORM = ("location", "rotation_quaternion", "rotation_euler", "rotation_axis_angle", "scale")
_PLAYBACK = ("action", "action_slot", "action_blend_type", "action_influence", "use_tweak_mode")


@contextmanager
def restored(scene: bpy.types.Scene, armature: bpy.types.Object) -> Iterator[None]:
    """After the block, the armature has its action and its pose again, and the scene its range and its frame."""
    with ExitStack() as undo:

        def keep(owner: Any, *names: str) -> None:
            for name in reversed(names):
                value: Any = getattr(owner, name, None)
                if value is not None or name == "action":
                    undo.callback(setattr, owner, name, tuple(value) if name in _TRANSFORM else value)

        undo.callback(scene.frame_set, scene.frame_current)
        keep(scene, "frame_start", "frame_end")
        keep(armature.data, "pose_position")
        keep(armature, *_TRANSFORM)
        for bone in armature.pose.bones:
            keep(bone, *_TRANSFORM)
            for name, value in bone.items():  # switches between IK and FK
                if isinstance(value, int | float):
                    undo.callback(bone.__setitem__, name, value)
        if armature.animation_data is None:
            undo.callback(armature.animation_data_clear)
        else:
            keep(armature.animation_data.action, "use_fake_user")
            keep(armature.animation_data, *_PLAYBACK)
        yield
