"""A `Motion` as an action on the body, and back. The motion's world is the armature's own space."""

from dataclasses import replace

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.motion import Motion
from ...body.skeleton import JOINTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ..body.armature import bone_axes, skeleton_of
from ..compat import action_of
from .channels import Channels
from .fingers import finger_channels, read_hands
from .keys import Channel, action_frames, bone_channel, new_action
from .timeline import frame_rate


def motion_action(body: bpy.types.Object, motion: Motion, name: str, first_frame: int) -> bpy.types.Action:
    """A new action with a key for each of the motion's frames. It is not assigned."""
    channels = motion_channels(body, motion) + finger_channels(body, motion.hands)
    return new_action(name, channels, first_frame + np.arange(len(motion)))


def motion_channels(body: bpy.types.Object, motion: Motion) -> list[Channel]:
    axes = bone_axes(body)
    turns = motion.rotations.copy()
    turns[:, 0] = rot.multiply(rot.inverse(rot.Y_UP_TO_Z_UP), turns[:, 0])
    turns = rot.multiply(rot.inverse(axes), rot.multiply(turns, axes))
    turns = rot.continuous(turns * np.where(turns[:1, :, :1] < 0, -1, 1))
    travel = rot.rotate(rot.inverse(_pelvis_axes(axes)), motion.root - _pelvis_head(body))
    channels = [bone_channel(JOINTS[0], "location", travel)]
    channels += [bone_channel(bone, "rotation_quaternion", turns[:, joint]) for joint, bone in enumerate(JOINTS)]
    return channels


def read_motion(
    armature: bpy.types.Object, action: bpy.types.Action | None = None, frames: Array | None = None
) -> Motion:
    """What the action (the body's own by default) does at `frames` (all of its own by default), edits included."""
    skeleton_of(armature)  # raises if a bone is missing
    action = action or action_of(armature)
    if action is None:
        raise KinesolveError(f"{armature.name}: has no action. Solve a take first.")
    frames = action_frames(action) if frames is None else frames
    channels = Channels(armature, action)
    turns = np.stack([channels.rotations(bone, frames) for bone in JOINTS], axis=1)
    motion = _motion(armature, turns, channels.locations(JOINTS[0], frames))
    return replace(motion, hands=read_hands(armature, action, channels, frames))


def read_pose(armature: bpy.types.Object) -> Motion:
    """The one frame that the bones show now, keyed or not."""
    skeleton_of(armature)  # raises if a bone is missing
    poses = [armature.pose.bones[bone].matrix_basis for bone in JOINTS]
    return _motion(armature, np.array([[pose.to_quaternion() for pose in poses]]), np.array([poses[0].translation]))


def _motion(armature: bpy.types.Object, turns: Array, travel: Array) -> Motion:
    axes = bone_axes(armature)
    turns = rot.multiply(axes, rot.multiply(turns, rot.inverse(axes)))
    turns[:, 0] = rot.multiply(rot.Y_UP_TO_Z_UP, turns[:, 0])
    root = _pelvis_head(armature) + rot.rotate(_pelvis_axes(axes), travel)
    return Motion(skeleton_of(armature), turns, root, frame_rate(bpy.context.scene))


def _pelvis_axes(axes: Array) -> Array:
    return rot.multiply(rot.Y_UP_TO_Z_UP, axes[0])


def _pelvis_head(body: bpy.types.Object) -> Array:
    return np.array(body.data.bones[JOINTS[0]].head_local)
