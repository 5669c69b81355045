"""Checks that the rig plays the new action as intended, and finds the cause if it does not."""

from collections.abc import Mapping

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.skeleton import JOINT, JOINTS, PARENTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ...retarget.rig_motion import RigMotion
from ...skeletons.alignment import LIMBS
from ..animation.keys import bone_path
from ..body.armature import skins_of
from .rig.probing import active_constraints
from .rig.rig_copy import Pose, RigCopy

_SAMPLES = 6
_WARNING_ANGLE = np.radians(4)
_FAILURE_ANGLE = np.radians(10)  # on most frames
_PER_LEG = np.radians(120)  # a position error of one leg length counts as this angle


def check_playback(
    rig_copy: RigCopy,
    name: str,
    neutral: Pose,
    rig_motion: RigMotion,
    joints: Mapping[str, int],
    frames: Array,
    size: float,
) -> list[str]:
    """Warnings about a copy of the rig that plays the action. Raises if the hips or half the limbs do not follow."""
    rows = np.unique(np.linspace(0, len(frames) - 1, _SAMPLES).round().astype(int))
    poses = [rig_copy.pose_at(int(frames[row])) for row in rows]
    errors = {}
    for joint, bone in joints.items():
        segment = rig_motion.segments[bone]
        wanted = rot.rotate(segment.turn[rows], neutral.axes[bone, :, 1])
        turned = rot.vector_angle(np.array([pose.axes[bone, :, 1] for pose in poses]), wanted)
        missed = np.array([pose.heads[bone] for pose in poses]) - segment.carry(neutral.heads[bone])[rows]
        errors[joint] = np.maximum(turned, _PER_LEG * np.linalg.norm(missed, axis=-1) / size)
    inexact = [joint for joint, error in errors.items() if not error.max() < _WARNING_ANGLE]
    bones = rig_copy.rig.pose.bones
    causes = [
        f'"{bones[joints[joint]].name}" does not follow the motion: {_cause(rig_copy.rig, bones[joints[joint]])}.'
        for joint in inexact
        if not _ancestors(joint) & set(inexact)
    ]
    failed = {joint for joint, error in errors.items() if not np.median(error) < _FAILURE_ANGLE}
    limbs = [{JOINTS[joint] for joint in limb} for limb in LIMBS]
    if "pelvis" in failed or 2 * sum(bool(limb & failed) for limb in limbs) >= len(limbs):
        raise KinesolveError(f"{name}: was left as it is, because {' '.join(causes[:2])}")
    return [f"{name}: {cause}" for cause in causes]


def check_skins(rig: bpy.types.Object) -> list[str]:
    """Warnings about meshes that will stand still while the bones move."""
    return [
        f"{skin.name}: will not move, because its Armature modifier is switched off. Switch it on."
        for skin in skins_of(rig)
        if not any(modifier.type == "ARMATURE" and modifier.show_viewport for modifier in skin.modifiers)
    ]


def _ancestors(joint: str) -> set[str]:
    parent = PARENTS[JOINT[joint]]
    return {JOINTS[parent], *_ancestors(JOINTS[parent])} if parent >= 0 else set()


def _cause(rig: bpy.types.Object, bone: bpy.types.PoseBone) -> str:
    animation = rig.animation_data
    if solo := next((track for track in animation.nla_tracks if track.is_solo), None):
        return f'the NLA track "{solo.name}" is set to Solo. Switch that off'
    if any(driver.data_path.startswith(bone_path(bone.name, "")) for driver in animation.drivers):
        return "a driver sets its pose. Disable the driver, or map the bone that it reads"
    chains = [(child, ik) for child in bone.children_recursive for ik in active_constraints(child) if ik.type == "IK"]
    own = [(bone, constraint) for constraint in active_constraints(bone)]
    for owner, constraint in own + [
        (child, ik) for child, ik in chains if not 0 < ik.chain_count <= child.parent_index(bone)
    ]:
        return f'the constraint "{constraint.name}" on "{owner.name}" overrides it. Disable that, or switch to FK'
    if bone.bone.use_connect:
        return "it is connected to a parent that does not take it along. Clear Connected in Edit mode"
    return "other bones or constraints override it. Map the control that turns it"
