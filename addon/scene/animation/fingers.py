"""The fingers' keys in a body's action. An action records a default pose, because that is not the animator's choice."""

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.hands.joints import FINGER_JOINTS, PER_HAND, finger_angles
from ...body.hands.poses import is_pose, pose_rotations
from ...body.skeleton import SIDES
from ...core.arrays import Array
from ..body.armature import bone_axes
from ..body.fingers import has_fingers
from ..compat import curves_of, new_curve
from ..custom_properties import drop_record, read_record, write_record
from .channels import Channels
from .keys import Channel, bone_channel, bone_path, replace_keys

_CHANGE_SECONDS = 0.2
_CONSTANT = 1e-7


def finger_channels(body: bpy.types.Object, hands: Array | None) -> list[Channel]:
    """A finger that does not move gets a single key."""
    if hands is None or not has_fingers(body):
        return []
    turns = np.swapaxes(rot.continuous(_in_bone_axes(body, hands)), 0, 1)
    return [
        bone_channel(name, "rotation_quaternion", turn if np.ptp(turn, axis=0).max() > _CONSTANT else turn[:1])
        for name, turn in zip(FINGER_JOINTS, turns, strict=True)
    ]


def mark_default_pose(action: bpy.types.Action, name: str) -> None:
    write_record(action, "default_hand_pose", name=name)


def default_pose(action: bpy.types.Action | None) -> str:
    record = read_record(action, "default_hand_pose")
    return record["name"] if record else "flat"


def read_hands(body: bpy.types.Object, action: bpy.types.Action, channels: Channels, frames: Array) -> Array | None:
    """What the curves do to the fingers, as `Motion.hands`."""
    if not has_fingers(body) or not any(map(channels.turns, FINGER_JOINTS)):
        return None
    axes = bone_axes(body, FINGER_JOINTS)
    turns = np.stack([channels.rotations(name, frames) for name in FINGER_JOINTS], axis=1)
    return unless_default(body, action, rot.multiply(axes, rot.multiply(turns, rot.inverse(axes))))


def unless_default(body: bpy.types.Object, action: bpy.types.Action, hands: Array) -> Array | None:
    """None while the fingers hold the pose that nobody chose."""
    is_chosen = not read_record(action, "default_hand_pose") and any(map(Channels(body, action).turns, FINGER_JOINTS))
    return hands if is_chosen or not is_pose(finger_angles(hands), default_pose(action)) else None


def key_pose(body: bpy.types.Object, action: bpy.types.Action, side: str, name: str, frame: int, fps: float) -> None:
    """The hand reaches the pose on `frame`, and holds it until its next keyed change or the action's end."""
    record = read_record(action, "hand_changes")
    changes = {each: list(record.get(each, ())) if record else [] for each in SIDES}
    first, last = action.frame_range
    lead = max(round(_CHANGE_SECONDS * fps), 1)
    start = max(frame - lead, first, *(change for change in changes[side] if change < frame))
    stop = max(min([last, *(change - lead for change in changes[side] if change > frame)]), frame)
    curves = {(curve.data_path, curve.array_index): curve for curve in curves_of(action, body)}
    turns = _in_bone_axes(body, pose_rotations(name))
    for joint in range(PER_HAND * SIDES.index(side), PER_HAND * (SIDES.index(side) + 1)):
        bone = FINGER_JOINTS[joint]
        body.pose.bones[bone].rotation_mode, path = "QUATERNION", bone_path(bone, "rotation_quaternion")
        for index, value in enumerate(turns[joint]):
            curve = curves.get((path, index)) or new_curve(action, path, index, bone)
            before = curve.evaluate(start) if curve.keyframe_points else rot.IDENTITY[index]
            keys = {start: before, frame: value, stop: value}
            replace_keys(curve, np.array(list(keys)), np.array(list(keys.values())))
    changes[side] = sorted({*changes[side], frame})
    write_record(action, "hand_changes", **{each: frames for each, frames in changes.items() if frames})
    drop_record(action, "default_hand_pose")


def _in_bone_axes(body: bpy.types.Object, hands: Array) -> Array:
    axes = bone_axes(body, FINGER_JOINTS)
    turns = rot.multiply(rot.inverse(axes), rot.multiply(hands, axes))
    return turns * np.where(turns[..., :1] < 0, -1, 1)
