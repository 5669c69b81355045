"""The error of each joint of a body's action, against one of three things."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.skeleton import JOINTS
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ..animation.bake import baked_with
from ..animation.channels import Channels
from ..animation.imported_action import armature_for, foreign_motion
from ..animation.keys import action_frames
from ..animation.posing import read_motion
from ..animation.reference import facing_as
from ..body.armature import is_body
from ..compat import action_of
from ..custom_properties import is_from_later_release


@dataclass(frozen=True, eq=False)
class Errors:
    """Geodesic angles in `degrees` (T, 24) on successive frames. NaN where there is nothing to compare."""

    first_frame: int
    degrees: Array


NOTHING = Errors(0, np.full((1, len(JOINTS)), np.nan))


def measure(body: bpy.types.Object, against: str, reference: bpy.types.Action | None) -> Errors:
    """Compare the body's action with one of the choices of `HeatmapOptions.against`."""
    action = action_of(body)
    if action is None:
        raise KinesolveError(f"{body.name} has no action. Solve a take.")
    if against == "reference":
        return _against_action(body, action, reference)
    if is_from_later_release(action, "solution"):
        raise KinesolveError(f"{action.name} was solved by a later release. Update Kinesolve, or solve again.")
    baked = baked_with(action)
    if baked is None:
        raise KinesolveError(f"{action.name} was not solved from a take. Compare it with a reference.")
    if against == "take":
        return Errors(baked.first_frame, np.degrees(baked.errors))
    played = read_motion(body, action, baked.frames).rotations
    return Errors(baked.first_frame, np.degrees(rot.angle_between(played, baked.unsmoothed)))


def _against_action(body: bpy.types.Object, action: bpy.types.Action, reference: bpy.types.Action | None) -> Errors:
    if reference is None:
        raise KinesolveError("Choose a reference action, or load a BVH file.")
    rig, frames = armature_for(reference, body), action_frames(action)
    shared = np.isin(frames, action_frames(reference))
    if not any(map(Channels(rig, reference).turns, rig.data.bones.keys())):
        raise KinesolveError(f"{reference.name} turns no bones of an armature in this file. Choose another action.")
    if not shared.any():
        raise KinesolveError(f"{reference.name} shares no frames with {action.name}. Move its keys along the timeline.")
    played = read_motion(body, action, frames[shared])
    if is_body(rig):
        wanted = read_motion(rig, reference, frames[shared])
        keyed = np.array([*map(Channels(rig, reference).turns, JOINTS)])
    else:
        wanted, keyed = foreign_motion(rig, reference, frames[shared])
        wanted = facing_as(wanted, played)
    degrees = np.full((len(frames), len(JOINTS)), np.nan)
    degrees[shared] = np.where(keyed, np.degrees(rot.angle_between(played.rotations, wanted.rotations)), np.nan)
    return Errors(int(frames[0]), degrees)
