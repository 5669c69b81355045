"""What was found in the loaded take, and the names that the user gave its tracks."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, FloatProperty, IntProperty, StringProperty

from ...solvers.choice import choose_solver
from ...takes.interpret.names.naming import distinct
from ...takes.markers.layout import SEGMENT_OF, SEGMENTS, read_place
from ...takes.name_map import ASSIGNABLE
from ...takes.take import Take
from ..points import colour_point, highlight_point
from ..wording import for_panel


class KinesolveLine(bpy.types.PropertyGroup):
    """A line of text, held in `name`."""


def _get_role(track: Any) -> str:
    place = read_place(track.assigned) if track.is_assigned else None
    return SEGMENT_OF.get(place[0], "") if place else track.assigned if track.is_assigned else track.found


def _set_role(track: Any, role: str) -> None:
    track.assigned, track.is_assigned = role, True
    take = track.id_data.kinesolve.take
    if take.layout and (role in SEGMENTS or not role):
        colour_point(track.id_data, take.tracks.find(track.name), role)


def _roles(track: Any, context: bpy.types.Context, typed: str) -> list[str]:
    kind = track.id_data.kinesolve.take.kind
    # A file that failed to load is of no known kind.
    lists = [names for key, names in ASSIGNABLE.items() if kind in (key.value, "")]
    return list(dict.fromkeys(name for names in lists for name in names))


class KinesolveTrack(bpy.types.PropertyGroup):
    """One track of the file, which calls it `name`."""

    found: StringProperty()
    note: StringProperty()  # why a marker is doubtful or set aside
    is_doubtful: BoolProperty()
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
    armature: StringProperty()  # the object whose action is the take; `path` is then only a name
    problem: StringProperty()  # why it did not load
    loaded_with: StringProperty()  # JSON: the load options that were not at their default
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
    clip: StringProperty()
    clips: CollectionProperty(type=KinesolveLine)
    assumptions: CollectionProperty(type=KinesolveLine)
    warnings: CollectionProperty(type=KinesolveLine)
    tracks: CollectionProperty(type=KinesolveTrack)
    layout: StringProperty()  # of the markers, as a name map in JSON
    active_track: IntProperty(
        name="Track",
        description="A track of the file. Show Points draws the chosen one larger",
        options=set(),
        update=lambda take, context: highlight_point(take.id_data, take.active_track),
    )


def set_lines(lines: Any, texts: Iterable[str]) -> None:
    lines.clear()
    for text in texts:
        lines.add().name = for_panel(text)


def describe(found: Any, take: Take) -> None:
    """Fill a `KinesolveTake` with what was found."""
    found.problem, found.kind, found.solver, found.frames = "", take.kind.value, choose_solver(take), len(take)
    for name in ("format", "fps", "units", "axes", "hip_centred", "person", "clip"):
        setattr(found, name, getattr(take, name))
    set_lines(found.people, take.people)
    set_lines(found.clips, take.clips)
    set_lines(found.assumptions, assumption_lines(take.assumptions))
    set_lines(found.warnings, take.warnings)
    known = ASSIGNABLE[take.kind]
    labels = distinct(take.source_labels or take.labels)
    roles = [label if label in known else "" for label in take.labels]
    if markers := take.markers:
        roles = [role if role and part else part for role, part in zip(roles, markers.parts(len(roles)), strict=True)]
    found.layout = json.dumps(markers.as_names(labels)) if markers else ""
    _list_tracks(found, dict(zip(labels, roles, strict=True)) if known else {})
    for index, note in (markers.set_aside | markers.doubts).items() if markers else ():
        found.tracks[index].note, found.tracks[index].is_doubtful = note, bool(markers and index in markers.doubts)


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


def layout_names(found: Any) -> dict[str, str]:
    """The name map that stores the markers' layout. Points that the user left out stay out."""
    return {label: name for label, name in assigned_names(found).items() if not name} | json.loads(found.layout)


def assign_names(found: Any, names: Mapping[str, str]) -> None:
    """Replace the user's names."""
    for track in found.tracks:
        track.is_assigned = False
    for label, name in names.items():
        track = found.tracks.get(label) or found.tracks.add()
        track.name, track.role = label, name


CLASSES = (KinesolveLine, KinesolveTrack, KinesolveTake)
