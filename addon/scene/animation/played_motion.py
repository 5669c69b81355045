"""The motion that the animator sees on a body: its action, with its NLA layers, constraints and drivers."""

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.motion import Motion, local_rotations
from ...body.skeleton import JOINTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ..body.armature import skeleton_of
from ..retarget.rig_copy import copy_of
from .layers import is_layered, main_action, played_frames
from .posing import read_motion
from .timeline import frame_rate


def plays_only_keys(body: bpy.types.Object) -> bool:
    """Whether the curves of the body's action give its whole pose."""
    drivers = body.animation_data.drivers if body.animation_data else ()
    is_driven = any(driver.data_path.startswith("pose.bones[") and not driver.mute for driver in drivers)
    is_constrained = any(constraint.enabled for bone in body.pose.bones for constraint in bone.constraints)
    return not (is_driven or is_constrained or is_layered(body))


def played_motion(body: bpy.types.Object, frames: Array | None = None) -> Motion:
    """At `frames`, or on all that it plays. It reads the curves if they are enough, which is much faster."""
    if main_action(body) is None:
        raise KinesolveError(f"{body.name}: has no action. Solve a take first.")
    frames = played_frames(body) if frames is None else frames
    if plays_only_keys(body):
        return read_motion(body, frames=frames)
    skeleton = skeleton_of(body)
    with copy_of(body) as rig_copy:
        bones = [rig_copy.rig.pose.bones.find(joint) for joint in JOINTS]
        poses = [rig_copy.pose_at(frame) for frame in frames.tolist()]
    rest = np.array([body.data.bones[joint].matrix_local.to_3x3() for joint in JOINTS])
    turns = rot.from_matrix(np.array([pose.axes[bones] for pose in poses]) @ np.swapaxes(rest, 1, 2))
    rotations = rot.continuous(local_rotations(rot.multiply(turns, rot.Y_UP_TO_Z_UP)))
    return Motion(
        skeleton, rotations, np.array([pose.heads[bones[0]] for pose in poses]), frame_rate(bpy.context.scene)
    )
