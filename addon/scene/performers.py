"""Which body was sized to which performer, so that solving a take again uses the same one."""

from dataclasses import dataclass, replace
from pathlib import Path

import bpy

from ..samples import SAMPLES
from ..solvers.options import SolveOptions
from ..takes.options import LoadOptions
from .body import bodies, missing_bones
from .records import read_record, write_record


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


def claim(scene: bpy.types.Scene, body: bpy.types.Object, performer: Performer) -> None:
    """Note that the body stands for the performer. Any other that did would stand in the same place, and is hidden."""
    if _performer(body) is None:
        write_record(body, "performer", source=performer.source, sizing=performer.sizing)
    for other in bodies(scene):
        earlier = _performer(other)
        if earlier and earlier.source == performer.source and earlier.sizing != performer.sizing and other != body:
            _set_hidden(other, True)
    _set_hidden(body, False)


def _performer(body: bpy.types.Object) -> Performer | None:
    record = read_record(body, "performer")
    return Performer(record["source"], record["sizing"]) if record else None


def _set_hidden(body: bpy.types.Object, hidden: bool) -> None:
    for collection in body.users_collection:
        if read_record(collection, "body"):
            collection.hide_viewport = collection.hide_render = hidden
