"""What each game engine asks of a file, as settings for Blender's exporters."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy

from ..retarget.rig.root_object import is_root_object
from .changes import renamed

_DROPPED_NAME = "Armature"  # Unreal makes a bone of an armature object, unless it has this name


@dataclass(frozen=True)
class Engine:
    label: str
    travel: str = "hips"  # where it looks for root motion
    fbx: Mapping[str, Any] = field(default_factory=dict)
    loop_suffix: str = ""  # of an animation's name, which makes the engine repeat it
    makes_object_a_bone: bool = False


ENGINES = {
    "none": Engine("None"),
    "unity": Engine("Unity", fbx={"apply_scale_options": "FBX_SCALE_ALL", "axis_forward": "-Z", "axis_up": "Y"}),
    "unreal": Engine(
        "Unreal",
        "root",
        {"apply_scale_options": "FBX_SCALE_NONE", "axis_forward": "Y", "axis_up": "Z", "mesh_smooth_type": "FACE"},
        makes_object_a_bone=True,
    ),
    "godot": Engine("Godot", "root", {"apply_scale_options": "FBX_SCALE_ALL"}, loop_suffix="-loop"),
}


@contextmanager
def prepared_for(engine: Engine, armature: bpy.types.Object, path: Path) -> Iterator[dict[str, Any]]:
    """Yields the settings for the exporter of the path's format. glTF's own standard fixes its axes and scale."""
    if path.suffix.lower() != ".fbx":
        yield {}
        return
    has_one_root = sum(bone.parent is None for bone in armature.data.bones) == 1
    drops_object = (
        engine.makes_object_a_bone and has_one_root and not (armature.library or is_root_object(armature, {}))
    )
    with renamed(bpy.data.objects, armature, _DROPPED_NAME) if drops_object else nullcontext():
        yield dict(engine.fbx)
