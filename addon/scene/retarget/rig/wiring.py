"""Finds the controls that move the mapped bones, and how those controls affect one another."""

from collections.abc import Mapping
from dataclasses import dataclass

import bpy
import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ....retarget.controls import NOTHING, Control
from ..ik_side import SAME_JOINT, handles, ik_limbs, ik_toes, is_hinge
from ..mapping import bone_tree
from .probing import Probe, active_constraints, influences
from .twist_bones import twist_bones

GROUND = -1
"""In `Wiring.follows`, for a bone that stays upright on the floor."""

_NEAR = 0.3  # of a bone's length, for a control that belongs to it
_IN_THE_HIPS = 0.5  # leg lengths
_WHOLLY, _PARTLY = 0.97, 0.03


@dataclass(frozen=True, eq=False)
class Wiring:
    controls: dict[int, Control]  # by bone; each after those that act on it
    follows: dict[int, int]  # control -> the bone whose motion it follows
    poles: dict[int, int]  # IK pole -> the last bone of its limb; the pole follows the thigh or the upper arm
    pelvis: int  # the control that turns the pelvis
    mover: int  # the control that carries the body
    resting: list[int]  # other bones that would disturb the result if they were posed


def wire(rig: bpy.types.Object, probe: Probe, driven: list[int], joints: Mapping[str, int], root: int | None) -> Wiring:
    """Find the controls of the `driven` bones, among which are the `joints`."""
    copied_bones = probe.rig_copy.rig.pose.bones
    candidates = _candidates(probe, driven)
    follows: dict[int, int] = {}
    for bone in driven:
        free = [other for other in candidates if other not in follows and other not in driven]
        follows[_control_of(probe, bone, free, driven)] = bone
    pelvis = next(control for control, bone in follows.items() if bone == joints["pelvis"])
    mover = _mover(probe, pelvis, candidates, joints)
    in_the_hips = np.linalg.norm(np.subtract(*probe.neutral.heads[[mover, pelvis]])) < _IN_THE_HIPS * probe.size
    follows.setdefault(mover, joints["pelvis"] if in_the_hips and mover != root else GROUND)
    if root is not None:
        follows.setdefault(root, GROUND)
    for bone in (bone for bone, pose_bone in enumerate(copied_bones) if any(pose_bone.location)):
        follows.setdefault(bone, GROUND)  # it stands the character on its origin
    poles, hinges, control_of = {}, set(), {bone: control for control, bone in follows.items()}
    for limb in ik_limbs(rig, probe, joints):
        for handle, bone in handles(rig, limb):
            if follows.setdefault(handle, bone) == bone != limb.end:
                poles[handle] = limb.end
        if is_hinge(probe, limb, control_of[limb.lower]):
            hinges.add(control_of[limb.lower])
    follows = follows | {control: toes for control, toes in ik_toes(probe, joints) if control not in follows}
    controls = _controls(probe, list(follows), hinges)
    twisting = _candidates(probe, list(twist_bones(bone_tree(rig, probe.neutral.heads), joints)))
    resting = [bone for bone in _candidates(probe, list(follows)) + candidates + twisting if bone not in follows]
    return Wiring(controls, follows, poles, pelvis, mover, _posable(copied_bones, sorted(set(resting))))


def _candidates(probe: Probe, bones: list[int]) -> list[int]:
    """The bones that an animator could key to move `bones`. Constrained mechanism bones are left out."""
    rig = probe.rig_copy.rig
    return [
        bone
        for bone in influences(rig, bones)
        if rig.pose.bones[bone].custom_shape or not active_constraints(rig.pose.bones[bone])
    ]


def _posable(bones: bpy.types.bpy_prop_collection, chosen: list[int]) -> list[int]:
    """Leave out a control rig's mechanism bones, which have no shapes and do not deform."""
    has_mechanism = any(bone.custom_shape for bone in bones) and any(bone.constraints for bone in bones)
    return [bone for bone in chosen if not has_mechanism or bones[bone].custom_shape or bones[bone].bone.use_deform]


def _control_of(probe: Probe, bone: int, others: list[int], driven: list[int]) -> int:
    """The control that turns `bone`: a shaped one at the bone, the bone itself, or one that turns fewest others."""
    bones, heads = probe.rig_copy.rig.pose.bones, probe.neutral.heads
    length = bones[bone].bone.length * probe.neutral.scales[bone]
    ends = heads[bone] + np.outer([0, length], probe.neutral.axes[bone, :, 1])
    near = [other for other in others if np.linalg.norm(ends - heads[other], axis=-1).min() < _NEAR * length]
    shaped = [other for other in near if bones[other].custom_shape and not bones[bone].custom_shape]
    for group in (shaped, [bone], others):
        working = [other for other in group if probe.turn(other).steered[bone]]
        # A bone that turns the whole body is not the control of one part.
        working = [other for other in working if other in (bone, *near) or not probe.turn(other).steered[driven[0]]]
        if working:
            # If two turn the same bones, take the one that also turns the other: an FK control, not its tweak.
            return min(working, key=lambda c: (probe.turn(c).steered[driven].sum(), -probe.turn(c).steered.sum()))
    return bone


def _mover(probe: Probe, pelvis: int, candidates: list[int], joints: Mapping[str, int]) -> int:
    """The pelvis itself if it can be moved; else the lowest bone that carries the hips and the spine."""
    if pelvis == joints["pelvis"] and probe.carries(pelvis)[pelvis]:
        return pelvis
    trunk = [joints[joint] for joint in ("pelvis", "left_hip", "right_hip", "spine3") if joint in joints]
    turning = [bone for bone in candidates if probe.turn(bone).steered[trunk].all()]
    carriers = [bone for bone in turning if probe.carries(bone)[trunk].all()]
    return min(carriers, key=lambda bone: probe.carries(bone).sum(), default=pelvis)


def _controls(probe: Probe, bones: list[int], hinges: set[int]) -> dict[int, Control]:
    shares = {bone: np.nan_to_num(probe.turn(bone).shares) for bone in bones}
    carried = {bone: _carried(probe, bone, bones) for bone in bones}
    above = {
        bone: {other for other in bones if other != bone and (shares[other][bone] > _PARTLY or carried[other][bone])}
        for bone in bones
    }
    for via in bones:
        for bone in bones:
            above[bone] |= above[via] if via in above[bone] else set()
    controls: dict[int, Control] = {}
    for bone in sorted(bones, key=lambda bone: len(above[bone])):
        nearest_first = list(controls)[::-1]
        turning = [other for other in nearest_first if shares[other][bone] > _PARTLY]
        whole = next((other for other in turning if shares[other][bone] > _WHOLLY), NOTHING)
        part = turning[0] if turning and turning[0] != whole else NOTHING
        controls[bone] = Control(
            head=probe.neutral.heads[bone],
            axes=rot.from_matrix(probe.neutral.axes[bone]),
            location_axes=_location_axes(probe, bone),
            location_unit=probe.location_unit(bone),
            location=np.array(probe.rig_copy.rig.pose.bones[bone].location),
            moved_by=next((other for other in nearest_first if carried[other][bone]), NOTHING),
            turned_by=whole,
            partly_turned_by=part,
            share=float(shares[part][bone]) if part != NOTHING else 0.0,
            hinged=not probe.rig_copy.rig.pose.bones[bone].bone.use_inherit_rotation,
            twists=bone not in hinges,
        )
    return controls


def _carried(probe: Probe, bone: int, controls: list[int]) -> Array:
    """(N,) whose heads follow a control. A rotation does not move a head at its pivot, so that needs a translation."""
    distances = np.linalg.norm(probe.neutral.heads[controls] - probe.neutral.heads[bone], axis=-1)
    shares_pivot = np.count_nonzero(distances < SAME_JOINT * probe.size) > 1
    return probe.turn(bone).swung | (shares_pivot and probe.carries(bone))


def _location_axes(probe: Probe, bone: int) -> Array | None:
    bones = probe.rig_copy.rig.pose.bones
    if bones[bone].bone.use_connect:
        return None
    if bones[bone].bone.use_local_location:
        return rot.from_matrix(probe.neutral.axes[bone])
    parent = bones[bone].parent
    return rot.from_matrix(probe.neutral.axes[bones.find(parent.name)]) if parent else rot.IDENTITY
