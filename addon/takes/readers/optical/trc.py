"""TRC marker and keypoint tables, from OpenSim, Pose2Sim, OpenCap, Cortex and others."""

from ....core.errors import TakeError
from ...interpret.coordinates.units import unit_named
from ...parsing.source import Source
from ...parsing.table import fewer_frames, read_table
from ...parsing.text import is_number, number
from ...recording import Convention, Recording


def read(source: Source) -> list[Recording] | None:
    rows = source.head
    at = next((i for i, row in enumerate(rows) if row.starts_with("datarate")), None)
    if at is None:
        return None
    header = next((row for row in rows[at:] if row.starts_with("frame")), None)
    if header is None or len(header.filled) < 3:
        raise TakeError("is a TRC file with no row of marker names. Export it again.")
    facts = dict(zip(*(" ".join(row.filled).lower().split() for row in rows[at : at + 2]), strict=False))
    labels = tuple(header.filled[2:])
    axes = next((row for row in rows if row.start >= header.stop and row.starts_with("x")), header)
    table = read_table(source.text, axes, range(2 + 3 * len(labels)))
    rate, frames = facts.get("datarate", ""), facts.get("numframes", "")
    missing = fewer_frames(len(table.values), int(frames)) if frames.isdecimal() else ()
    return [
        Recording(
            "TRC",
            table.values[:, 2:].reshape(len(table.values), -1, 3),
            labels,
            fps=number(rate) if is_number(rate) else None,
            frames=table.values[:, 0],
            times=table.values[:, 1],
            unit=unit_named(facts.get("units")),
            convention=Convention("y"),
        ).left_out(*table.unread, *missing)
    ]
