"""Captury's CSV export: joint positions and angles, followed by a table of cameras."""

import re

from ...interpret.coordinates.units import unit_named
from ...parsing.source import Source
from ...parsing.table import read_table
from ...recording import Convention, Recording
from ..columns.tracks import Track, recording_of

_POSITIONS = re.compile(r"(\w+?) ?Positions?")
_CAMERAS = re.compile(rb'\n[ "]*Camera')


def read(source: Source) -> list[Recording] | None:
    rows, text = source.head, source.text
    at = next((i for i, row in enumerate(rows[:-1]) if i and "annotations" in map(str.lower, row.cells[:4])), None)
    if at is None:
        return None
    header, units = rows[at : at + 2]
    names = max(rows[:at], key=lambda row: sum(bool(_POSITIONS.fullmatch(cell)) for cell in row.cells))
    joints = {column: match[1] for column, cell in enumerate(names.cells) if (match := _POSITIONS.fullmatch(cell))}
    if not joints:
        return None
    frame = next(column for column, cell in enumerate(header.cells) if cell)
    used = [frame, *(column + axis for column in joints for axis in range(3))]
    cameras = _CAMERAS.search(text.data, header.stop)
    table = read_table(text, header, used, stop=cameras.start() if cameras else None)
    positions = table.values[:, 1:].T.reshape(len(joints), 3, -1)
    recording = recording_of(
        "Captury CSV",
        [Track(name, list(position)) for name, position in zip(joints.values(), positions, strict=True)],
        frames=table.values[:, 0],
        unit=next(filter(None, map(unit_named, units.cells)), None),
        convention=Convention("y"),
        from_video=True,
    )
    return [recording.left_out(*table.unread)]
