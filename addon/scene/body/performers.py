"""Which body was sized to which performer, so that solving a take again uses the same one."""

from dataclasses import dataclass, replace
from pathlib import Path

import bpy

from ...samples import SAMPLES
from ...solvers.options import SolveOptions
from ...takes.options import LoadOptions
from ..custom_properties import drop_record, read_record, write_record
from .armature import bodies, missing_bones


@dataclass(frozen=True)
class Performer:
    source: str  # the file, and the person in it
    sizing: str  # the options on which the proportions depend


def performer_of(path: Path, person: str, load: LoadOptions, solve: SolveOptions) -> Performer:
    is_sample = any(path == file for _, file in SAMPLES.values())  # they all record one performance
    reading = replace(load, fps=None, force_fps=False, person=None, first_frame=None, last_frame=None)
    return Performer("sample" if is_sample else f"{path} {person}", f"{reading} {solve.height} {solve.smpl_model}")


def body_sized_to(
    scene: bpy.types.Scene, performer: Performer, preferred: bpy.types.Object | None
) -> bpy.types.Object | None:
    matches = [body for body in bodies(scene) if _performer(body) == performer and not missing_bones(body)]
    return preferred if preferred in matches else next(iter(matches), None)


def claim(context: bpy.types.Context, body: bpy.types.Object, performer: Performer) -> list[str]:
    """Note that the body stands for the performer. Others that did are in its way: hide them, and give their names."""
    if _performer(body) is None:
        write_record(body, "performer", source=performer.source, sizing=performer.sizing)
    if read_record(body, "hidden"):
        drop_record(body, "hidden")
        _set_hidden(context.view_layer, body, False)
    in_the_way = [
        other
        for other in bodies(context.scene)
        if other != body and other.visible_get() and _is_resized(_performer(other), performer)
    ]
    for other in in_the_way:
        write_record(other, "hidden")
        _set_hidden(context.view_layer, other, True)
    return [other.name for other in in_the_way]


def _is_resized(earlier: Performer | None, performer: Performer) -> bool:
    return earlier is not None and earlier.source == performer.source and earlier.sizing != performer.sizing


def _performer(body: bpy.types.Object) -> Performer | None:
    record = read_record(body, "performer")
    return Performer(record["source"], record["sizing"]) if record else None


def _set_hidden(layer: bpy.types.ViewLayer, body: bpy.types.Object, hidden: bool) -> None:
    for obj in (body, *body.children):
        if obj.name in layer.objects:
            obj.hide_set(hidden, view_layer=layer)
            obj.hide_render = hidden
