"""Find the kind of a take, and name its tracks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....body import rotations as rot
from ....body.skeleton import JOINTS
from ....core.errors import TakeError
from ...markers.layout import read_place
from ...name_map import ASSIGNABLE
from ...options import LoadOptions
from ...recording import Convention, Recording, sampled, seen_tracks
from ...take import TakeKind
from ...vocabulary import DEVICES, LAYOUTS, MARKERS
from ..anatomy import median
from ..clusters import bodies_from_points
from . import aliases
from .layouts import is_marker_array, name_keypoints
from .naming import candidates, given_names, recognise

_ENOUGH_POINTS = 10  # a lower-body marker set
_NOT_WORN = re.compile(
    r"(?i)eye|gaze|origin|xr|rig(?![a-z])|base|lighthouse|reference|vel|acc|aim|pointer|target|camera|local"
    r"|thumb|index|middle|ring|pinky|little|palm"
)
_OPTICAL = ("C3D", "Qualisys TSV")
_FEWEST_BODIES = 6  # with fewer, a head and hands are a headset


@dataclass(frozen=True, eq=False)
class Identity:
    recording: Recording
    kind: TakeKind
    names: tuple[str, ...]  # of each track in `vocabulary`, or ""

    @property
    def labels(self) -> tuple[str, ...]:
        """Each track's name, or else the file's label. A label that is already taken gets the track's number."""
        taken, labels = set(ASSIGNABLE[self.kind]), []
        for track, (name, label) in enumerate(zip(self.names, self.recording.labels, strict=True)):
            labels.append(name or (f"{label} ({track + 1})" if label in taken else label))
            taken.add(labels[-1])
        return tuple(labels)


def identify(recording: Recording, options: LoadOptions) -> Identity:
    if recording.poses is not None:
        return Identity(replace(recording, labels=JOINTS), TakeKind.POSES, JOINTS)
    if not recording.labels and not options.layout and is_marker_array(recording):
        labels = tuple(f"*{track + 1}" for track in range(recording.positions.shape[1]))
        recording = replace(recording, labels=labels, from_video=False, convention=Convention("z"))
    if not recording.labels:
        recording = name_keypoints(recording, options.layout)
        named = _with_given_names(
            {name: i for i, name in enumerate(recording.labels)}, recording, options, TakeKind.KEYPOINTS
        )
        return _identity(recording, TakeKind.KEYPOINTS, named)
    body_tracks = [] if recording.orientations is None else list(seen_tracks(recording.orientations).nonzero()[0])
    point_tracks = [track for track in range(len(recording.labels)) if track not in body_tracks]
    every = replace(recording, orientations=None)
    points = _points(every.tracks(point_tracks) if body_tracks and point_tracks else every, options)
    all_labels = set(every.labels)  # a point with a partner on its Y axis is the origin of a body, whatever its name
    known = sum(
        bool(n) and f"{label}Y" not in all_labels
        for n, label in zip(points.names, points.recording.labels, strict=True)
    )
    # Joints that also carry rotations, as a depth camera's do, are keypoints; a suit's bones are rigid bodies.
    are_joints = {"left_hip", "left_knee"} <= recognise(every.labels, aliases.ESTIMATOR).keys()
    is_enough = known >= _ENOUGH_POINTS and (bool(point_tracks) or are_joints)
    if options.tracks == "points" or (options.tracks is None and is_enough):
        return points
    bodies = recording.tracks(body_tracks) if body_tracks else bodies_from_points(every, options.tracks == "bodies")
    if bodies is not None:
        return _bodies(bodies, options, may_be_headset=bool(body_tracks))
    if options.tracks == "bodies":
        raise TakeError("holds no rigid bodies or marker clusters. Set Tracks (--tracks) to points.")
    if (
        len(recognise(every.labels, aliases.BODIES).keys() & set(DEVICES)) == len(DEVICES)
        and len(point_tracks) < _FEWEST_BODIES
    ):
        raise TakeError("has the positions of a head and hands but not their rotations. Log those too.")
    if options.layout and known < _ENOUGH_POINTS:
        return identify(replace(every, labels=()), options)
    return points


def _points(recording: Recording, options: LoadOptions) -> Identity:
    alias_tables = [(TakeKind.KEYPOINTS, table) for table in (aliases.ESTIMATOR, aliases.SMPL, aliases.BONES)]
    alias_tables.insert(1 if recording.from_video else 0, (TakeKind.MARKERS, aliases.MARKERS))
    readings = [
        (kind, _with_given_names(_recognise_seen(recording, table), recording, options, kind))
        for kind, table in alias_tables
    ]
    kind, named = max(readings, key=lambda reading: len(reading[1]))
    if _are_markers(recording, len(named), options):
        kind, named = next(reading for reading in readings if reading[0] is TakeKind.MARKERS)
    if kind is TakeKind.MARKERS:
        return _identity(replace(recording, from_video=False, layout=""), kind, named)
    if "head_top" in named and "mid_shoulder" in named and "thorax" not in named:
        named["thorax"] = named.pop("mid_shoulder")  # beside a head point, "neck" is the base of the neck
    layout = next((key for key, names in LAYOUTS.items() if named.keys() == set(names)), "")
    is_estimated = recording.from_video or "nose" in named
    return _identity(replace(recording, from_video=is_estimated, layout=layout), kind, named)


def _are_markers(recording: Recording, keypoints: int, options: LoadOptions) -> bool:
    """Whether points are markers although some have a keypoint's name, as `LShoulder` or `RKnee` in many labs."""
    if any(map(read_place, options.names.values())):
        return not recording.from_video
    is_minority = keypoints < 0.5 * seen_tracks(recording.positions).sum()
    return is_minority and not recording.from_video and (keypoints < _ENOUGH_POINTS or recording.format in _OPTICAL)


def _recognise_seen(recording: Recording, table: Mapping[str, str]) -> dict[str, int]:
    """Name -> track. If two tracks have one name, the one with more data gets it."""
    order = np.argsort(-np.isfinite(recording.positions[..., 0]).mean(axis=0).round(1), kind="stable").tolist()
    return {name: order[i] for name, i in recognise([recording.labels[i] for i in order], table).items()}


def _bodies(recording: Recording, options: LoadOptions, may_be_headset: bool) -> Identity:
    named = _with_given_names(_recognise_seen(recording, aliases.BODIES), recording, options, TakeKind.RIGID_BODIES)
    recording = _without_unused(replace(recording, from_video=False, confidence=None), options)
    has_devices = may_be_headset and (recording.convention.runtime or set(DEVICES) <= named.keys())
    if _count_wearable(recording, named) >= _FEWEST_BODIES or not has_devices:
        return _identity(recording, TakeKind.RIGID_BODIES, named)
    if placed := _devices_by_place(recording, named):
        named = named | placed
        roles = ", ".join(f"{recording.labels[track]} is {name}" for name, track in placed.items())
        recording = recording.assuming("devices", f"{roles} (from where they are held)")
    first = [named[name] for name in DEVICES if name in named]
    order = first + [track for track in range(len(recording.labels)) if track not in first]
    named = {name: order.index(named[name]) for name in DEVICES if name in named}
    return _identity(recording.tracks(order), TakeKind.HEADSET, named)


def _devices_by_place(recording: Recording, named: dict[str, int]) -> dict[str, int]:
    """Roles for three devices whose labels are only numbers: the head is highest, and Y-up runtimes have X right."""
    unnamed = [int(t) for t in seen_tracks(recording.positions).nonzero()[0] if t not in named.values()]
    missing = [name for name in DEVICES if name not in named]
    unnamed = [track for track in unnamed if not _NOT_WORN.search(recording.labels[track])]
    if recording.orientations is None or recording.convention.up != "y" or len(unnamed) != len(missing):
        return {}
    positions = sampled(recording.positions)
    head = named["head"] if "head" in named else max(unnamed, key=lambda track: median(positions[:, track, 1]))
    local = rot.rotate(rot.inverse(sampled(recording.orientations)[:, [head]]), positions - positions[:, [head]])
    hands = sorted((track for track in unnamed if track != head), key=lambda track: median(local[:, track, 0]))
    return dict(zip(missing, hands if "head" in named else [head, *hands], strict=True))


def _count_wearable(recording: Recording, named: dict[str, int]) -> int:
    """Count the bodies that a person can wear. Headset logs also hold eyes, fingers, base stations and copies."""
    matches = candidates(recording.labels, aliases.BODIES)
    copies = {match.track for name in DEVICES for match in matches[name]}
    seen = seen_tracks(recording.positions)
    return sum(
        track in named.values() or not (track in copies or _NOT_WORN.search(label))
        for track, label in enumerate(recording.labels)
        if seen[track]
    )


def _with_given_names(
    named: dict[str, int], recording: Recording, options: LoadOptions, kind: TakeKind
) -> dict[str, int]:
    for track, name in given_names(recording.labels, options.names).items():
        if read_place(name):
            continue  # a saved layout says where the marker is, and its name still helps to find the axes
        named = {other: index for other, index in named.items() if index != track}
        if name in (MARKERS if kind is TakeKind.MARKERS else ASSIGNABLE[kind]):
            named[name] = track
    return named


def _without_unused(recording: Recording, options: LoadOptions) -> Recording:
    """Blank the bodies that the user left out. The solver would otherwise assign them by their position."""
    unused = [track for track, name in given_names(recording.labels, options.names).items() if not name]
    if not unused or recording.orientations is None:
        return recording
    is_unused = np.isin(np.arange(len(recording.labels)), unused)[:, None]
    positions, orientations = (np.where(is_unused, np.nan, v) for v in (recording.positions, recording.orientations))
    return replace(recording, positions=positions, orientations=orientations)


def _identity(recording: Recording, kind: TakeKind, named: dict[str, int]) -> Identity:
    by_track = {track: name for name, track in named.items()}
    names = tuple(by_track.get(track, "") for track in range(len(recording.labels)))
    if "layout" not in recording.assumptions:
        recording = recording.assuming("names", f"{len(named)} of {len(names)} tracks are known by name")
    return Identity(recording, kind, names)
