"""Vicon's CSV exports: Nexus (current and older ASCII) and Tracker."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ....core.errors import TakeError
from ...interpret.coordinates.units import METRES, unit_named
from ...parsing.source import Source
from ...parsing.table import read_table
from ...parsing.text import Row, Text, is_number, number
from ...recording import Convention, Recording
from ..columns.tracks import Track, recording_of

_WANTED = ("trajectories", "segments", "objects", "model outputs")
_TITLES = (*_WANTED, "devices", "joints", "events", "analog", "force plates", "gait cycle parameters")
_TEXT_LINE = re.compile(rb'\n[ "]*[A-Za-z]')
_NOT_A_POSITION = re.compile(r"(Angles?|Force|Moment|Power|GRF)$")


@dataclass(frozen=True, eq=False)
class _Section:
    title: str
    rate: float | None
    frames: Array
    tracks: list[Track]
    unit: str
    unread: tuple[str, ...]


def read(source: Source) -> list[Recording] | None:
    titles = [row.start for row in source.head if _title(row)]
    if not titles:
        return None
    text = source.text
    later = (match.start() + 1 for match in _TEXT_LINE.finditer(text.data, titles[0]))
    starts = [titles[0], *(at for at in later if _opens_section(text.rows(at, 2)))]
    sections = [_section(text, start, stop) for start, stop in zip(starts, [*starts[1:], len(text.data)], strict=True)]
    found = sorted(filter(None, sections), key=lambda section: _WANTED.index(section.title))
    if not found:
        if not any(row.starts_with("frame", "field") and row.cells[1:2] == ["Sub Frame"] for row in source.head):
            return None
        raise TakeError(
            "is a Vicon export with no values under Trajectories, Segments or Objects. Export one of those."
        )
    main = found[0]
    used = [s for s in found if s.unit == main.unit and _same_frames(s.frames, main.frames)]
    tracks = [track for section in used for track in section.tracks]
    unread = [note for section in used for note in section.unread] + [
        f"The section {section.title.title()} was left out: its frames or units differ from {main.title.title()}."
        for section in found
        if section not in used
    ]
    parts = {track.label.rpartition(":")[2] for track in tracks if track.orientation is not None}
    return [
        recording_of(
            "Vicon Tracker CSV" if main.title == "objects" else "Vicon Nexus CSV",
            tracks,
            fps=main.rate,
            frames=main.frames,
            unit=main.unit,
            convention=Convention("z", handedness="right"),
            layout="plug-in-gait" if len(parts & {"PEL", "TRX", "LFE", "RFE", "LHU"}) >= 2 else "",
        ).left_out(*unread)
    ]


def _same_frames(first: Array, second: Array) -> bool:
    """An empty cell matches any frame number."""
    return len(first) == len(second) and not (np.abs(first - second) > 0).any()


def _title(row: Row) -> str:
    return row.filled[0].lower() if len(row.filled) == 1 and row.filled[0].lower() in _TITLES else ""


def _opens_section(rows: list[Row]) -> bool:
    """Whether the rows start with a known title, or with any title followed by a rate."""
    return any(map(_title, rows[:1])) or [len(row.filled) for row in rows] == [1, 1]


def _section(text: Text, start: int, stop: int) -> _Section | None:
    """Title, rate, names, axes, perhaps units, then the rows. None if it holds no positions."""
    rows = [row for row in text.rows(start, 14) if row.start < stop]
    at = next((i for i, row in enumerate(rows) if i > 1 and row.starts_with("frame", "field")), None)
    if _title(rows[0]) not in _WANTED or at is None:
        return None
    header = rows[at]
    units = rows[at + 1] if at + 1 < len(rows) and not rows[at + 1].is_data else header
    unit_of = dict(enumerate(cell.lower().strip("-()[]") for cell in units.cells)) if units is not header else {}
    names = max(reversed(rows[1:at]), key=lambda row: 0 if row.cells[0] else len(row.filled))
    groups = [(label, columns) for label, columns in _groups(names, header) if _is_position(label, columns, unit_of)]
    if not groups or not any(row.is_data for row in rows[at + 1 :]):
        return None
    used = sorted({0, *(column for _, columns in groups for column in columns.values())})
    table = read_table(text, header, used, units.stop, stop)
    values = dict(zip(used, table.values.T, strict=True))
    tracks = [_track(label, columns, values, unit_of) for label, columns in groups]
    if not any(np.isfinite(track.position[0]).any() for track in tracks):
        return None
    partial = [repr(label) for label, columns in _groups(names, header) if _lacks_a_column(columns)]
    unread = (f"These tracks lack a column, and were read in part or not at all: {', '.join(partial[:6])}.",)
    rate = rows[1].filled[0]
    unit = unit_named(unit_of.get(groups[0][1]["X"])) or "mm"
    return _Section(
        _title(rows[0]),
        number(rate) if is_number(rate) else None,
        values[0],
        tracks,
        unit,
        table.unread + unread * bool(partial),
    )


def _groups(names: Row, header: Row) -> Iterator[tuple[str, dict[str, int]]]:
    """Each name is above the first column of its group. Translations are keyed X, Y and Z."""
    starts = [column for column, cell in enumerate(names.cells) if cell]
    for start, stop in zip(starts, [*starts[1:], len(header.cells)], strict=True):
        subject, _, part = re.sub(r"(?i)^global angle( \(\w+\))? ", "", names.cells[start]).rpartition(":")
        columns: dict[str, int] = {}
        for column, cell in enumerate(header.cells[start:stop], start):
            if re.fullmatch(r"[RT]?[XYZ]|RW", cell.upper()):
                columns.setdefault(cell.upper().removeprefix("T"), column)
        yield f"{subject}:{part}" if subject not in ("", part) else part, columns


def _lacks_a_column(columns: dict[str, int]) -> bool:
    return any(len(columns.keys() & axes) == 2 for axes in ({"X", "Y", "Z"}, {"RX", "RY", "RZ"}))


def _is_position(label: str, columns: dict[str, int], unit_of: dict[int, str]) -> bool:
    if not columns.keys() >= set("XYZ") or _NOT_A_POSITION.search(label):
        return False
    return unit_of.get(columns["X"], "") in ("", *METRES)


def _track(label: str, columns: dict[str, int], values: dict[int, Array], unit_of: dict[int, str]) -> Track:
    position = [values[columns[axis]] for axis in "XYZ"]
    if not columns.keys() >= {"RX", "RY", "RZ"}:
        return Track(label, position)
    turn = np.stack([values[columns[axis]] for axis in ("RW", "RX", "RY", "RZ") if axis in columns], axis=1)
    if "RW" in columns:
        return Track(label, position, turn)
    unit = unit_of.get(columns["RX"], "")
    in_degrees = unit.startswith(("deg", "°")) or (not unit.startswith("rad") and (np.abs(turn) > 7).any())
    return Track(label, position, rot.from_rotvec(np.radians(turn) if in_degrees else turn))  # helical, not Euler
