"""A skeleton whose root is the armature object. Blender imports Unreal's FBX skeletons that way."""

from collections.abc import Mapping
from dataclasses import replace

import bpy
import numpy as np

from ...core.arrays import Array
from ...retarget.map_file import ROOT
from ...retarget.rig_motion import RigMotion
from ...skeletons.bonemap.naming import split_name
from ..animation.keys import Channel
from ..compat import action_of, curves_of
from ..custom_properties import read_record

_TRANSFORMS = ("location", "rotation_euler", "rotation_quaternion")

Start = dict[tuple[str, int], float]  # a channel of the object -> its value


def is_root_object(rig: bpy.types.Object, bone_map: Mapping[str, str]) -> bool:
    return ROOT not in bone_map and split_name(rig.name)[1][-1:] == ["root"]


def start_of(rig: bpy.types.Object) -> Start:
    """Where the object was before its action moved it, so that the result does not depend on the current frame."""
    action = action_of(rig)
    if record := read_record(action, "root_object"):
        return {("location", axis): value for axis, value in enumerate(record["start"])}
    curves = [curve for curve in curves_of(action, rig) if curve.data_path in _TRANSFORMS] if action else []
    moving = (curve for curve in curves if len({round(key.co.y, 5) for key in curve.keyframe_points}) > 1)
    return {(curve.data_path, curve.array_index): curve.keyframe_points[0].co.y for curve in moving}


def move_to(rig: bpy.types.Object, start: Start) -> None:
    for (attribute, index), value in start.items():
        getattr(rig, attribute)[index] = value


def split_travel(rig: bpy.types.Object, motion: RigMotion) -> tuple[RigMotion, Channel]:
    """A motion in the world as one on the spot, and the keys that carry the object along."""
    travel = motion.ground.path - motion.ground.pivot
    segments = {bone: replace(segment, path=segment.path - travel) for bone, segment in motion.segments.items()}
    on_the_spot = replace(motion, segments=segments, ground=replace(motion.ground, path=motion.ground.path - travel))
    return on_the_spot, Channel("location", np.array(rig.location) + travel @ _to_location(rig).T, "Object Transforms")


def _to_location(rig: bpy.types.Object) -> Array:
    """(3, 3) from the world's axes to those of the object's location."""
    return np.array(rig.matrix_basis.to_3x3() @ rig.matrix_world.to_3x3().inverted_safe())
