"""The motion that the animator sees on a body: its action, with its NLA layers, constraints and drivers."""

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.hands.joints import FINGER_JOINTS
from ...body.motion import Motion, local_rotations
from ...body.skeleton import JOINTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ..body.armature import skeleton_of
from ..body.fingers import has_fingers
from ..retarget.rig.rig_copy import copy_of
from .fingers import unless_default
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
    skeleton, names = skeleton_of(body), [*JOINTS, *FINGER_JOINTS * has_fingers(body)]
    with copy_of(body) as rig_copy:
        bones = [rig_copy.rig.pose.bones.find(joint) for joint in names]
        poses = [rig_copy.pose_at(frame) for frame in frames.tolist()]
    rest = np.array([body.data.bones[joint].matrix_local.to_3x3() for joint in names])
    turns = rot.from_matrix(np.array([pose.axes[bones] for pose in poses]) @ np.swapaxes(rest, 1, 2))
    world, root = rot.multiply(turns, rot.Y_UP_TO_Z_UP), np.array([pose.heads[bones[0]] for pose in poses])
    rotations = rot.continuous(local_rotations(world[:, : len(JOINTS)]))
    hands = unless_default(body, main_action(body), _hands(body, names, world)) if has_fingers(body) else None
    return Motion(skeleton, rotations, root, frame_rate(bpy.context.scene), hands)


def _hands(body: bpy.types.Object, names: list[str], world: Array) -> Array:
    """The fingers' own rotations, from the `world` rotations of the bones `names`."""
    above = ([bone.name for bone in body.data.bones[name].parent_recursive] for name in FINGER_JOINTS)
    parents = [next((names.index(name) for name in line if name in names), 0) for line in above]
    return rot.continuous(rot.multiply(rot.inverse(world[:, parents]), world[:, len(JOINTS) :]))
