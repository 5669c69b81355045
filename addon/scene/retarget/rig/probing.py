"""What each bone of a rig does to the others, learnt by turning and moving it on a copy.

Only this test works for every mix of parenting, inheritance flags, constraints and drivers.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import bpy
import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ...compat import action_of
from ..mapping import parents_of
from .rig_copy import Pose, RigCopy
from .standing import read_stance, stand_on_origin

SWITCHES = {"IK_FK": 1.0, "pole_vector": True}
"""Rigify's properties that make a limb follow its FK controls, and its IK side follow the poles that are keyed."""

_TURN = np.array([0.8, 0.3, 0.52]) * 0.5  # about no axis of the bone, and mostly across it
_MOVE = np.array([0.48, 0.6, 0.64]) * 0.1  # leg lengths
_TOLERANCE = 0.03  # as a share of the test's rotation or translation
_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class Response:
    """How all N bones respond when one is turned."""

    steered: Array  # (N,) whether a bone's direction turned by the same rotation
    swung: Array  # (N,) whether a bone's head rotated about the turned bone's head, or about its parent's
    shares: Array  # (N,) the share of the rotation that a bone took; NaN if it turned about another axis


@dataclass(frozen=True, eq=False)
class Probe:
    rig_copy: RigCopy
    neutral: Pose
    size: float  # a leg's length
    _responses: dict[int, Response] = field(default_factory=dict)
    _carried: dict[int, Array] = field(default_factory=dict)

    @cached_property
    def parents(self) -> list[int]:
        """The parent of each bone. A root bone is its own parent."""
        return [bone if parent < 0 else parent for bone, parent in enumerate(parents_of(self.rig_copy.rig))]

    def turn(self, bone: int) -> Response:
        if bone not in self._responses:
            pose = self._try(bone, "rotation_quaternion", rot.from_rotvec(_TURN), rot.IDENTITY)
            turns = rot.to_rotvec(rot.from_matrix(pose.axes @ np.swapaxes(self.neutral.axes, 1, 2)))
            asked = self.neutral.axes[bone] @ _TURN
            shares = turns @ asked / (asked @ asked)
            stray = np.linalg.norm(turns - shares[:, None] * asked, axis=-1) / np.linalg.norm(asked)
            steered = _rotated_by(asked, self.neutral.axes[..., 1], pose.axes[..., 1])
            swung = np.zeros(len(shares), dtype=bool)
            for pivots in (bone, self.parents):
                swung |= _rotated_by(asked, *(each.heads - each.heads[pivots] for each in (self.neutral, pose)))
            self._responses[bone] = Response(steered, swung, np.where(stray < _TOLERANCE, shares, np.nan))
        return self._responses[bone]

    def carries(self, bone: int) -> Array:
        """(N,) whether a bone follows when `bone` is moved. All False if that cannot be moved."""
        if bone not in self._carried:
            rest = np.array(self.rig_copy.rig.pose.bones[bone].location)
            location = rest + _MOVE * self.size / self.location_unit(bone)
            shifts = self._try(bone, "location", location, rest).heads - self.neutral.heads
            distance = np.linalg.norm(_MOVE) * self.size
            moved = abs(np.linalg.norm(shifts[bone]) - distance) < _TOLERANCE * distance
            self._carried[bone] = moved & (np.linalg.norm(shifts - shifts[bone], axis=-1) < _TOLERANCE * distance)
        return self._carried[bone]

    def location_unit(self, bone: int) -> float:
        """How far a location of 1 moves the bone: the scale that it inherits."""
        return float(self.neutral.scales[bone] / self.rig_copy.rig.pose.bones[bone].scale.y)

    def _try(self, bone: int, attribute: str, value: Array, rest: Array) -> Pose:
        pose_bone = self.rig_copy.rig.pose.bones[bone]
        setattr(pose_bone, attribute, value)
        pose = self.rig_copy.pose()
        setattr(pose_bone, attribute, rest)
        return pose


def _rotated_by(turn: Array, before: Array, after: Array) -> Array:
    wanted = rot.rotate(rot.from_rotvec(turn), before)
    steps = np.linalg.norm(wanted - before, axis=-1)
    return (np.linalg.norm(after - wanted, axis=-1) < _TOLERANCE * steps) & (steps > _ROUNDING * steps.max())


def sizing_scales(rig: bpy.types.Object, pelvis: str) -> dict[str, float]:
    """The uniform scales of the hips and the bones above them. They give the character its size, and are not a pose."""
    scales = {bone.name: bone.scale for bone in (rig.pose.bones[pelvis], *rig.pose.bones[pelvis].parent_recursive)}
    return {name: scale.y for name, scale in scales.items() if min(scale) > 0.999 * max(scale) > 0}


def neutral_pose(rig_copy: RigCopy, scales: Mapping[str, float]) -> Pose:
    """Clear the copy's animation and all of its pose but `scales`, switch its limbs to FK, and stand it up."""
    rig, stance = rig_copy.rig, read_stance(rig_copy)
    if animation := rig.animation_data:
        animation.use_nla = False
        if action_of(rig):
            animation.action = None
    bones = rig.pose.bones
    for bone in bones:
        if bone.rotation_mode != "QUATERNION":
            bone.rotation_mode = "QUATERNION"
        for constraint in bone.constraints:
            if constraint.type == "IK":
                constraint.target = None  # not `mute`, which a driver may undo
                constraint.influence = 0
    for attribute, rest in (("location", (0, 0, 0)), ("rotation_quaternion", (1, 0, 0, 0)), ("scale", (1, 1, 1))):
        bones.foreach_set(attribute, rest * len(bones))
    for name, scale in scales.items():
        bones[name].scale = (scale,) * 3
    for bone, name, value in switches_of(rig):
        bone[name] = type(bone[name])(value)
    rig.update_tag()
    stand_on_origin(rig_copy, stance)
    return rig_copy.pose()


def switches_of(rig: bpy.types.Object) -> Iterator[tuple[bpy.types.PoseBone, str, float]]:
    for bone in rig.pose.bones:
        yield from ((bone, name, value) for name, value in SWITCHES.items() if name in bone)


def active_constraints(bone: bpy.types.PoseBone) -> list[bpy.types.Constraint]:
    return [constraint for constraint in bone.constraints if constraint.enabled and constraint.influence > 0]


def influences(rig: bpy.types.Object, bones: Iterable[int]) -> list[int]:
    """`bones`, and all that act on them as parents or through constraints."""
    found = {rig.pose.bones[bone].name for bone in bones}
    waiting = list(found)
    for name in waiting:
        bone = rig.pose.bones[name]
        sources = {bone.parent.name} if bone.parent else set()
        for constraint in active_constraints(bone):
            for link in getattr(constraint, "targets", [constraint]):
                if getattr(link, "target", None) == rig and getattr(link, "subtarget", "") in rig.pose.bones:
                    sources.add(link.subtarget)
        waiting += sources - found
        found |= sources
    return [index for index, bone in enumerate(rig.pose.bones) if bone.name in found]
