"""OptiTrack Motive's CSV export: rigid bodies, skeleton bones and markers."""

import numpy as np

from ....core.arrays import Array
from ....core.errors import TakeError
from ...interpret.coordinates.units import unit_named
from ...parsing.source import Source
from ...parsing.table import read_table
from ...parsing.text import Row, is_number, number
from ...recording import Convention, Recording
from ..columns.tracks import Track, from_euler, recording_of

_TYPES = ("rigid body", "bone", "marker", "bone marker", "rigid body marker")  # measured markers before modelled ones


def read(source: Source) -> list[Recording] | None:
    rows = source.head
    first = next((row for row in rows if row.starts_with("formatversion")), None)
    if first is None:
        return None
    facts = {key.lower(): value for key, value in zip(first.cells[::2], first.cells[1::2], strict=False)}
    at = next((i for i, row in enumerate(rows) if row.starts_with("frame")), 0)
    types = next((i for i, row in enumerate(rows[:at]) if {cell.lower() for cell in row.cells} & set(_TYPES)), None)
    if types is None:
        raise TakeError("is a Motive export with no markers, rigid bodies or bones. Export it with its headers on.")
    groups = _groups(rows[types], rows[types + 1], rows[at - 1], rows[at])
    unread: tuple[str, ...] = ()
    if facts.get("coordinate space", "").lower() == "local" and any(kind == "bone" for kind, _ in groups):
        groups = {key: columns for key, columns in groups.items() if key[0] != "bone"}
        unread = ("The skeleton's bones were left out. Export them from Motive with Use World Coordinates on.",)
    if not groups:
        raise TakeError("holds no positions in the room. Export it from Motive with Use World Coordinates on.")
    used = sorted({0, 1, *(column for columns in groups.values() for column in columns.values())})
    table = read_table(source.text, rows[at], used)
    values = dict(zip(used, table.values.T, strict=True))
    order = facts.get("rotation type", "").lower()
    tracks = [_track(label, columns, values, order) for (_, label), columns in groups.items()]
    rate = facts.get("export frame rate", "")
    return [
        recording_of(
            "Motive CSV",
            tracks,
            fps=number(rate) if is_number(rate) else None,
            times=values[1] if rows[at].cells[1].lower().startswith("time") else None,
            unit=unit_named(facts.get("length units")),
            convention=Convention("y", handedness="right"),
        ).left_out(*unread, *table.unread)
    ]


def _groups(types: Row, names: Row, quantities: Row, axes: Row) -> dict[tuple[str, str], dict[str, int]]:
    """Type and name -> "position x" and the like -> column."""
    groups: dict[tuple[str, str], dict[str, int]] = {}
    cells = zip(types.cells, names.cells, quantities.cells, axes.cells, strict=False)
    for column, (kind, name, quantity, axis) in enumerate(cells):
        if kind.lower() in _TYPES and quantity.lower() in ("position", "rotation"):
            groups.setdefault((kind.lower(), name), {}).setdefault(f"{quantity} {axis}".lower(), column)
    placed = [key for key, columns in groups.items() if all(f"position {axis}" in columns for axis in "xyz")]
    return {key: groups[key] for key in sorted(placed, key=lambda key: _TYPES.index(key[0]))}


def _track(label: str, columns: dict[str, int], values: dict[int, Array], order: str) -> Track:
    position = [values[columns[f"position {axis}"]] for axis in "xyz"]
    turn = [values[columns[f"rotation {axis}"]] for axis in "wxyz" if f"rotation {axis}" in columns]
    if len(turn) == 3:
        order = order if sorted(order) == list("xyz") else "xyz"
        return Track(label, position, from_euler(np.radians(np.stack(turn, axis=1)), order))
    return Track(label, position, np.stack(turn, axis=1) if len(turn) == 4 else None)
