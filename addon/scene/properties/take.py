"""What was found in the loaded take, and the names that the user gave its tracks."""

from collections.abc import Iterable, Mapping
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty

from ...solvers.choice import choose_solver
from ...takes.name_map import ASSIGNABLE
from ...takes.take import Take
from ..points import highlight_point


class KinesolveLine(bpy.types.PropertyGroup):
    """A line of text, held in `name`."""


def _get_role(track: Any) -> str:
    return track.assigned if track.is_assigned else track.found


def _set_role(track: Any, role: str) -> None:
    track.assigned, track.is_assigned = role, True


def _roles(track: Any, context: bpy.types.Context, typed: str) -> list[str]:
    kind = track.id_data.kinesolve.take.kind
    # A file that failed to load is of no known kind.
    lists = [names for key, names in ASSIGNABLE.items() if kind in (key.value, "")]
    return list(dict.fromkeys(name for names in lists for name in names))


class KinesolveTrack(bpy.types.PropertyGroup):
    """One track of the file, which calls it `name`."""

    found: StringProperty()
    assigned: StringProperty()
    is_assigned: BoolProperty()
    role: StringProperty(
        name="Body Part",
        description="What this track is on the body. Clear it to leave the track unused",
        get=_get_role,
        set=_set_role,
        search=_roles,
        search_options=set(),
    )


class KinesolveTake(bpy.types.PropertyGroup):
    path: StringProperty()
    sample: StringProperty()  # a key of `SAMPLES`, whose path depends on where the add-on is installed
    problem: StringProperty()  # why it did not load
    loaded_with: StringProperty()  # the options behind the rest, to tell when they have been changed
    format: StringProperty()
    kind: StringProperty()
    solver: StringProperty()
    frames: IntProperty()
    fps: FloatProperty()
    units: StringProperty()
    axes: StringProperty()
    hip_centred: BoolProperty()
    person: StringProperty()
    people: CollectionProperty(type=KinesolveLine)
    assumptions: CollectionProperty(type=KinesolveLine)
    warnings: CollectionProperty(type=KinesolveLine)
    tracks: CollectionProperty(type=KinesolveTrack)
    active_track: IntProperty(
        name="Track",
        description="A track of the file. Show Points draws the chosen one larger",
        options=set(),
        update=lambda take, context: highlight_point(take.id_data, take.active_track),
    )


def set_lines(lines: Any, texts: Iterable[str]) -> None:
    lines.clear()
    for text in texts:
        lines.add().name = text


def describe(found: Any, take: Take) -> None:
    """Fill a `KinesolveTake` with what was found."""
    found.problem, found.kind, found.solver, found.frames = "", take.kind.value, choose_solver(take), len(take)
    for name in ("format", "fps", "units", "axes", "hip_centred", "person"):
        setattr(found, name, getattr(take, name))
    set_lines(found.people, take.people)
    set_lines(found.assumptions, assumption_lines(take.assumptions))
    set_lines(found.warnings, take.warnings)
    known = ASSIGNABLE[take.kind]
    labels = zip(take.source_labels or take.labels, take.labels, strict=True) if known else ()
    _list_tracks(found, {source: label if label in known else "" for source, label in labels})


def assumption_lines(assumptions: Mapping[str, str]) -> list[str]:
    return [f"{topic.replace('_', ' ').capitalize()}: {text}" for topic, text in assumptions.items()]


def _list_tracks(found: Any, recognised: Mapping[str, str]) -> None:
    """List the file's tracks with the name that each was recognised by. The user's own names stay."""
    names = assigned_names(found)
    found.tracks.clear()
    for label, name in recognised.items():
        track = found.tracks.add()
        track.name, track.found = label, name
    assign_names(found, names)


def assigned_names(found: Any) -> dict[str, str]:
    return {track.name: track.assigned for track in found.tracks if track.is_assigned}


def assign_names(found: Any, names: Mapping[str, str]) -> None:
    """Replace the user's names."""
    for track in found.tracks:
        track.is_assigned = False
    for label, name in names.items():
        track = found.tracks.get(label) or found.tracks.add()
        track.name, track.role = label, name


CLASSES = (KinesolveLine, KinesolveTrack, KinesolveTake)
