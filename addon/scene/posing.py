"""A `Motion` as an action on the body, and back. The motion's world is the armature's own space."""

import bpy
import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.motion import Motion
from ..body.skeleton import JOINTS
from ..errors import KinesolveError
from .body import skeleton_of
from .compat import action_of, curves_of
from .keys import action_frames, bone_channel, bone_path, new_action, sample_curve
from .timeline import frame_rate

_Curves = dict[tuple[str, int], bpy.types.FCurve]
_ROTATIONS = ("rotation_quaternion", "rotation_euler", "rotation_axis_angle")


def motion_action(body: bpy.types.Object, motion: Motion, name: str, first_frame: int) -> bpy.types.Action:
    """A new action with a key for each of the motion's frames. It is not assigned."""
    axes = _bone_axes(body)
    turns = motion.rotations.copy()
    turns[:, 0] = rot.multiply(rot.inverse(rot.Y_UP_TO_Z_UP), turns[:, 0])
    turns = rot.multiply(rot.inverse(axes), rot.multiply(turns, axes))
    turns = rot.continuous(turns * np.where(turns[:1, :, :1] < 0, -1, 1))
    travel = rot.rotate(rot.inverse(_pelvis_axes(axes)), motion.root - _pelvis_head(body))
    channels = [bone_channel(JOINTS[0], "location", travel)]
    channels += [bone_channel(bone, "rotation_quaternion", turns[:, joint]) for joint, bone in enumerate(JOINTS)]
    return new_action(name, channels, first_frame + np.arange(len(motion)))


def read_motion(
    armature: bpy.types.Object, action: bpy.types.Action | None = None, frames: Array | None = None
) -> Motion:
    """What the action (the body's own by default) does at `frames` (all of its own by default), edits included."""
    skeleton = skeleton_of(armature)
    action = action or action_of(armature)
    if action is None:
        raise KinesolveError(f"{armature.name}: has no action. Solve a take first.")
    frames = action_frames(action) if frames is None else frames
    curves = _curves(armature, action)
    axes = _bone_axes(armature)
    turns = np.stack([_rotations(curves, armature.pose.bones[bone], frames) for bone in JOINTS], axis=1)
    turns = rot.multiply(axes, rot.multiply(turns, rot.inverse(axes)))
    turns[:, 0] = rot.multiply(rot.Y_UP_TO_Z_UP, turns[:, 0])
    travel = _values(curves, bone_path(JOINTS[0], "location"), np.zeros(3), frames)
    root = _pelvis_head(armature) + rot.rotate(_pelvis_axes(axes), travel)
    return Motion(skeleton, turns, root, frame_rate(bpy.context.scene))


def keyed_joints(body: bpy.types.Object, action: bpy.types.Action) -> Array:
    """Which joints (24,) the action turns."""
    paths = {path for path, _ in _curves(body, action)}
    return np.array([any(bone_path(bone, kind) in paths for kind in _ROTATIONS) for bone in JOINTS])


def _curves(body: bpy.types.Object, action: bpy.types.Action) -> _Curves:
    return {(curve.data_path, curve.array_index): curve for curve in curves_of(action, body) if not curve.mute}


def _bone_axes(body: bpy.types.Object) -> Array:
    """The rotations (24, 4) from each bone's axes to SMPL's: none, until the user rolls a bone."""
    rest = np.array([body.data.bones[bone].matrix_local.to_quaternion() for bone in JOINTS])
    return rot.unit(rot.multiply(rot.inverse(rot.Y_UP_TO_Z_UP), rest))


def _pelvis_axes(axes: Array) -> Array:
    return rot.multiply(rot.Y_UP_TO_Z_UP, axes[0])


def _pelvis_head(body: bpy.types.Object) -> Array:
    return np.array(body.data.bones[JOINTS[0]].head_local)


def _values(curves: _Curves, path: str, rest: Array, frames: Array) -> Array:
    values = np.tile(rest, (len(frames), 1))
    for index in range(len(rest)):
        if (path, index) in curves:
            values[:, index] = sample_curve(curves[path, index], frames)
    return values


def _rotations(curves: _Curves, bone: bpy.types.PoseBone, frames: Array) -> Array:
    """The bone's quaternions (T, 4), from the curves of its own rotation mode if the action has them."""
    paths = [bone_path(bone.name, kind) for kind in _ROTATIONS]
    quaternion, euler, axis_angle = paths
    own = {"QUATERNION": quaternion, "AXIS_ANGLE": axis_angle}.get(bone.rotation_mode, euler)
    path = next((path for path in (own, *paths) if any((path, index) in curves for index in range(4))), quaternion)
    if path == quaternion:
        return rot.unit(_values(curves, path, rot.IDENTITY, frames))
    if path == axis_angle:
        values = _values(curves, path, np.array([0.0, 0.0, 1.0, 0.0]), frames)
        return rot.from_rotvec(values[:, :1] * rot.unit(values[:, 1:]))
    angles = _values(curves, path, np.zeros(3), frames)
    turns = rot.IDENTITY
    for axis in map("XYZ".index, bone.rotation_mode if own == euler else "XYZ"):
        turns = rot.multiply(rot.from_rotvec(angles * np.eye(3)[axis]), turns)
    return turns
