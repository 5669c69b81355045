"""The summary of an output folder, as a table for a spreadsheet and as a page."""

import csv
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from ..core.errors import KinesolveError
from ..core.files import ASSETS, atomic
from .records import SUMMARY_CSV, SUMMARY_HTML, Record

FORMAT_VERSION = 1

COLUMNS: dict[str, Callable[[Record], str | float | None]] = {
    "take": lambda record: record.name,
    "source": lambda record: record.source,
    "status": lambda record: "failed" if record.error else "solved",
    "solver": lambda record: record.solver,
    "frames": lambda record: record.frames or None,
    "fps": lambda record: record.fps or None,
    "mean_error_deg": lambda record: record.mean_error,
    "worst_error_deg": lambda record: record.worst_error,
    "seconds": lambda record: record.seconds or None,
    "warnings": lambda record: " | ".join(record.warnings + record.scene_warnings),
    "error": lambda record: record.error,
    "format_version": lambda _: FORMAT_VERSION,
}
_MARKS = {SUMMARY_CSV: b"take,source,status,", SUMMARY_HTML: b'name="generator" content="Kinesolve"'}


def check_summary_is_ours(out: Path) -> None:
    for name, mark in _MARKS.items():
        if (out / name).exists() and mark not in (out / name).read_bytes():
            raise KinesolveError(f"{out / name}: this file is not Kinesolve's. Move it, or choose another folder.")


def write_summary(records: Sequence[Record], out: Path) -> None:
    # The byte-order mark tells Excel the encoding.
    with (
        atomic(out / SUMMARY_CSV) as scratch,
        scratch.open("w", newline="", encoding="utf-8-sig", errors="backslashreplace") as file,
    ):
        csv.writer(file).writerows([COLUMNS, *([_cell(read(r)) for read in COLUMNS.values()] for r in records)])
    failed = sum(bool(record.error) for record in records)
    cards = "".join(_card(record, out) for record in sorted(records, key=lambda record: not record.error))
    body = f"<h1>Kinesolve: {len(records) - failed} solved, {failed} failed</h1>\n{cards}"
    page = (ASSETS / "summary.html").read_text(encoding="utf-8").replace("<!-- takes -->", body)
    with atomic(out / SUMMARY_HTML) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="backslashreplace")


def _cell(value: str | float | None) -> str | float | None:
    """A spreadsheet would run text that starts like a formula. A leading apostrophe keeps it text."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _card(record: Record, out: Path) -> str:
    lines = [f"<h2>{escape(record.name)}</h2>", f'<p class="quiet">{escape(record.source)}</p>']
    if record.error:
        lines.append(f'<p class="error">{escape(record.error)}</p>')
    if record.solver:
        facts = [record.solver, f"{record.frames} frames at {record.fps:g} fps", f"solved in {record.seconds:g} s"]
        if record.mean_error is not None:
            facts.append(f"error {record.mean_error:g}° mean, {record.worst_error:g}° worst")
        lines.append(f"<p>{escape(' · '.join(facts))}</p>")
        lines += [f'<p class="warning">{escape(text)}</p>' for text in record.warnings + record.scene_warnings]
        files = [file for file in record.files if (out / file).exists()]
        links = (f'<a href="./{quote(file)}">{escape(file.removeprefix(record.name + "."))}</a>' for file in files)
        lines.append(f"<p>{' '.join(links)}</p>")
    return f"<section><div>{''.join(lines)}</div>{record.thumbnail}{record.plot}</section>\n"
