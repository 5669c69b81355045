"""Markers in the TSV export of Qualisys Track Manager."""

from ....core.errors import TakeError
from ...parsing.source import Source
from ...parsing.table import read_table
from ...parsing.text import Row, is_number, number
from ...recording import Convention, Recording

_MOST_HEADER_ROWS = 2000  # each event has a row


def read(source: Source) -> list[Recording] | None:
    if not any(row.starts_with("no_of_markers", "marker_names") for row in source.head):
        return None
    rows = source.head if any(map(_is_frame, source.head)) else source.text.rows(count=_MOST_HEADER_ROWS)
    first = next((index for index, row in enumerate(rows) if _is_frame(row)), None)
    facts = {row.filled[0].upper(): row.filled[1:] for row in rows[:first]}
    if "3D" not in "".join(facts.get("DATA_INCLUDED", ["3D"])).upper():
        return None
    labels = tuple(facts.get("MARKER_NAMES", ()))
    if not labels or not first:
        raise TakeError("is a Qualisys file with no markers or no frames. Export it again with its 3D data.")
    header = rows[first - 1]
    columns = _headed_columns(header, labels) or _last_columns(rows[first:], len(labels))
    has_clock = len(columns) > 3 * len(labels)
    table = read_table(source.text, header, columns)
    rate = "".join(facts.get("FREQUENCY", [])[:1])
    return [
        Recording(
            "Qualisys TSV",
            table.values[:, 2 * has_clock :].reshape(len(table.values), -1, 3),
            labels,
            fps=number(rate) if is_number(rate) else None,
            frames=table.values[:, 0] if has_clock else None,
            times=table.values[:, 1] if has_clock else None,
            unit="mm",
            convention=Convention("z", handedness="right"),
        ).left_out(*table.unread)
    ]


def _is_frame(row: Row) -> bool:
    """Header rows begin with a word. A frame begins with a number, or with what stands for a missing one."""
    return is_number(row.filled[0]) or row.starts_with("null", "nan")


def _headed_columns(header: Row, labels: tuple[str, ...]) -> list[int]:
    """The columns of the clock and the positions, if the export has a row of headings such as `LHEE X`."""
    free = [cell.casefold() for cell in header.cells]
    if header.starts_with("marker_names") or not any(cell.endswith(" x") for cell in free):
        return []
    clock = ["Frame", "Time"] if {"frame", "time"} <= set(free) else []
    columns = []
    for heading in clock + [f"{label} {axis}" for label in labels for axis in "XYZ"]:
        if heading.casefold() not in free:
            raise TakeError(f"has no column {heading!r}. Export it again.")
        columns.append(free.index(heading.casefold()))
        free[columns[-1]] = ""  # a label may repeat
    return columns


def _last_columns(frames: list[Row], markers: int) -> list[int]:
    """Without headings, the positions end each row. The frame's number and time may come before them."""
    width = max(max(column for column, cell in enumerate(row.cells) if cell) for row in frames) + 1
    first = width % 3 if width < 3 * markers else width - 3 * markers
    if first > 4:
        raise TakeError(f"names {markers} markers but has {width} columns. Export it again, with column headers.")
    return [0, 1] * (first >= 2) + list(range(first, first + 3 * markers))
