"""The error of each joint of a body's action, against one of three things."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body.skeleton import JOINTS
from ...errors import KinesolveError
from ..bake import baked_with
from ..compat import action_of
from ..keys import action_frames
from ..posing import keyed_joints, read_motion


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
    keyed = keyed_joints(body, reference)
    if not keyed.any():
        raise KinesolveError(f"{reference.name} turns none of the body's bones. Load its motion as a BVH file.")
    frames = action_frames(action)
    played, wanted = (read_motion(body, source, frames).rotations for source in (action, reference))
    shared = np.isin(frames, action_frames(reference))
    degrees = np.where(shared[:, None] & keyed, np.degrees(rot.angle_between(played, wanted)), np.nan)
    return Errors(int(frames[0]), degrees)
