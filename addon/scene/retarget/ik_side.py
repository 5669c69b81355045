"""The IK side of a rig's limbs. It is keyed to give the same pose as the FK side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import bpy
import numpy as np

from ...body.skeleton import JOINTS, SIDES
from ...skeletons.alignment import LIMBS
from .rig.probing import Probe, influences

SAME_JOINT = 0.02  # leg lengths


@dataclass(frozen=True)
class IkLimb:
    owner: bpy.types.PoseBone  # has the constraint
    constraint: bpy.types.Constraint
    upper: int  # the mapped bones
    lower: int
    end: int


def ik_limbs(rig: bpy.types.Object, probe: Probe, joints: Mapping[str, int]) -> Iterator[IkLimb]:
    heads = probe.neutral.heads
    limbs = [[joints[JOINTS[j]] for j in limb] for limb in LIMBS if all(JOINTS[j] in joints for j in limb)]
    for index, owner in enumerate(rig.pose.bones):
        for ik in (constraint for constraint in owner.constraints if constraint.type == "IK"):
            for limb in limbs:
                if np.linalg.norm(heads[limb[1:]] - heads[index], axis=-1).min() < SAME_JOINT * probe.size:
                    yield IkLimb(owner, ik, *limb)


def handles(rig: bpy.types.Object, limb: IkLimb) -> Iterator[tuple[int, int]]:
    """The bones that place the IK's target and its pole, each with the bone to follow."""
    bones, ik = rig.pose.bones, limb.constraint
    for target, name, leader in (ik.target, ik.subtarget, limb.end), (ik.pole_target, ik.pole_subtarget, limb.upper):
        if target == rig and name in bones and (handle := _handle(bones[name], limb.owner)):
            yield bones.find(handle.name), leader


def is_hinge(probe: Probe, limb: IkLimb, control: int) -> bool:
    """Whether IK cannot twist the forearm or shin, so that its FK `control` must not either. The hand takes it all."""
    heads = probe.neutral.heads
    aside = np.cross(probe.neutral.axes[control, :, 1], heads[limb.end] - heads[control])
    is_separate = probe.rig_copy.rig.pose.bones[control].name != limb.owner.name
    return is_separate and limb.owner.lock_ik_y and bool(np.linalg.norm(aside) < 1e-3 * probe.size)


def ik_toes(probe: Probe, joints: Mapping[str, int]) -> Iterator[tuple[int, int]]:
    """The controls that the toes copy once the leg is switched to IK, each with the toes' bone."""
    rig, heads = probe.rig_copy.rig, probe.neutral.heads
    for toes in (joints[f"{side}_foot"] for side in SIDES if f"{side}_foot" in joints):
        here = np.linalg.norm(heads - heads[toes], axis=-1) < SAME_JOINT * probe.size
        for constraint in (each for bone in influences(rig, [toes]) for each in rig.pose.bones[bone].constraints):
            if constraint.type in ("COPY_TRANSFORMS", "COPY_ROTATION") and constraint.target == rig:
                control = rig.pose.bones.find(constraint.subtarget)
                if (
                    constraint.influence == 0
                    and control >= 0
                    and here[control]
                    and rig.pose.bones[control].custom_shape
                ):
                    yield control, toes


def _handle(target: bpy.types.PoseBone, owner: bpy.types.PoseBone) -> bpy.types.PoseBone | None:
    """The topmost control that moves an IK target but does not move the limb's bones."""
    line = [bone for bone in (target, *target.parent_recursive)[::-1] if bone not in owner.parent_recursive]
    shaped = [bone for bone in line if bone.custom_shape]
    return next(iter(shaped or [bone for bone in line if not bone.constraints]), None)
