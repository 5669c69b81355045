"""Read the numbers of a text table. numpy reads regular blocks; irregular blocks are read cell by cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from itertools import islice

import numpy as np

from ...core.arrays import Array
from ...core.errors import TakeError
from .bounds import check_frames
from .text import Row, Text, decimal_mark, decode, is_number, number, split

_BLOCK = 2**20  # bytes
_MISSING = re.compile(
    r"|-+|\?|na|n/a|#n/a|#n/v|#num!|#value!|#div/0!|null|none|-?nan(\(ind\))?|-?1\.#\w+", re.IGNORECASE
)
_TOTAL_ROW = re.compile(rb"\n(?i:total|sum\b|average|mean\b)")
_OPEN_QUOTE = re.compile(rb'(?m)^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"')
_FRAME_COUNT = re.compile(rb'(?im)(?:^"?(?:no_of_)?frames|total exported frames)"?[\t ,;:=]+"?(\d{1,9})"?(?:[\t,;]|$)')
_FLAGS = {"true": 1.0, "false": 0.0}


@dataclass(frozen=True, eq=False)
class Table:
    values: Array  # (rows, columns asked for); NaN for an empty cell
    unread: tuple[str, ...]  # notes about rows that are missing or were left out
    text: Text
    start: int  # offset of the first row
    columns: Sequence[int]

    def words(self, column: int) -> list[str]:
        """Any column of the same rows, as text."""
        rows = (split(line, self.text.delimiter) for line, _, _ in self.text.lines(self.start))
        kept = (cells for cells in rows if not _is_not_data(cells, self.columns))
        return [cells[column][:80] if column < len(cells) else "" for cells in islice(kept, len(self.values))]


def read_table(text: Text, header: Row, columns: Sequence[int], start: int = 0, stop: int | None = None) -> Table:
    """Some columns of the rows between two offsets; by default from the header to the end of the file."""
    start, stop = start or header.stop, len(text.data) if stop is None else stop
    stop, unread = _whole_rows(text, start, stop, max(columns) + 1)
    sample = [row for row in text.rows(start) if row.start < stop]
    decimal = decimal_mark([cell for row in sample for cell in row.cells[:200]])
    _check_width(text, header, sample)
    capacity = text.data.count(b"\n", start, stop) + 1
    check_frames(capacity, len(columns))
    values, filled = np.empty((capacity, len(columns))), 0
    for offset, block in _blocks(text.data, start, stop):
        try:
            rows = _regular_rows(block, text.delimiter, decimal, columns)
        except ValueError:
            rows = _irregular_rows(text, offset, block, decimal, columns)
        values[filled : filled + len(rows)] = rows
        filled += len(rows)
    if not filled:
        raise TakeError("has a header but no rows of numbers. Export it again, with its frames.")
    return Table(values[:filled], unread + _missing_rows(text, header, filled), text, start, columns)


def _missing_rows(text: Text, header: Row, rows: int) -> tuple[str, ...]:
    """A note if the lines above the header state more frames than the table has."""
    stated = _FRAME_COUNT.search(text.data, 0, header.start)
    return fewer_frames(rows, int(stated[1])) if stated else ()


def fewer_frames(found: int, stated: int) -> tuple[str, ...]:
    """A note if a file holds fewer frames than its header says. Some tools count one frame too many."""
    return (f"The file holds {found} of the {stated} frames that its header counts.",) if stated > found + 1 else ()


def _whole_rows(text: Text, start: int, stop: int, width: int) -> tuple[int, tuple[str, ...]]:
    """Leave out a last row that the writer did not finish."""
    last = text.data.rfind(b"\n", start, stop) + 1
    if stop < len(text.data) or not start < last < stop:
        return stop, ()
    cells = split(decode(text.data[last:stop]), text.delimiter)
    if not any(map(is_number, cells)) or (len(cells) >= width and not re.search(r"(^|\d[eE])[-+]$|\d[eE]$", cells[-1])):
        return stop, ()
    return last, (f"The file is cut short in line {text.line_number(last)}; that row was left out.",)


def _check_width(text: Text, header: Row, sample: list[Row]) -> None:
    """Decimal commas between commas would silently shift every column."""
    if text.delimiter == "," and sample and all(len(row.filled) > 1.5 * len(header.cells) for row in sample):
        raise TakeError(
            f"line {text.line_number(sample[0].start)} has {len(sample[0].cells)} cells under {len(header.cells)} "
            "headings, as when commas are both delimiter and decimal mark. Save it with decimal points or semicolons."
        )


def _blocks(data: bytes, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
    while start < stop:
        end = data.find(b"\n", start + _BLOCK, stop) + 1 or stop
        yield start, data[start:end]
        start = end


def _regular_rows(block: bytes, delimiter: str, decimal: str, columns: Sequence[int]) -> Array:
    """Raises ValueError unless every cell is a plain number or empty."""
    mark = delimiter.encode()
    has_other_rows = (
        (b'"' in block and _OPEN_QUOTE.search(block))
        or (b"#" in block and b"\n#" in b"\n" + block)
        or _TOTAL_ROW.search(block[-50_000:])
        or block.isspace()
    )
    if has_other_rows or (decimal == "," and (b"." in block or mark == b",")):
        raise ValueError("not plain")
    if decimal == ",":
        block = block.replace(b",", b".")

    def parse(text: bytes) -> Array:
        separator = None if delimiter == " " else delimiter
        return np.loadtxt(
            BytesIO(text), float, None, separator, usecols=columns, ndmin=2, encoding="latin1", quotechar='"'
        )

    try:
        return parse(block)
    except ValueError:
        if delimiter == " ":
            raise
    rows = parse(_with_nan(block, mark))
    if np.isnan(rows).all(axis=1).any():
        raise ValueError("a row may be blank")
    return rows


def _with_nan(block: bytes, mark: bytes) -> bytes:
    """The block with "nan" in each empty cell."""
    codes = np.frombuffer(b"\n" + block.rstrip(b"\n") + b"\n", np.uint8)
    is_mark = codes == mark[0]
    is_edge = is_mark | (codes == 10)
    empty = np.flatnonzero(is_edge[:-1] & is_edge[1:] & (is_mark[:-1] | is_mark[1:])) + 1
    return np.insert(codes, empty, 1).tobytes().replace(b"\x01", b"nan")


def _is_not_data(cells: list[str], columns: Sequence[int]) -> bool:
    """Whether a row is blank, a comment, a total, or only text, such as a note, the units or a header."""
    filled = [cell for cell in cells if cell]
    if not filled or (filled[0].startswith(("#", "//")) and not _MISSING.fullmatch(filled[0])):
        return True
    if any(map(is_number, filled)):
        return bool(_TOTAL_ROW.match(f"\n{filled[0]}".encode()))
    wanted = [cells[column] for column in columns if column < len(cells)]
    is_gap = len(wanted) == len(columns) and all(_MISSING.fullmatch(c) or c.lower() in _FLAGS for c in wanted)
    return not is_gap or all(set(cell) == {"-"} for cell in filled)


def _irregular_rows(text: Text, offset: int, block: bytes, decimal: str, columns: Sequence[int]) -> Array:
    rows = []
    for index, line in enumerate(decode(block).split("\n")):
        cells = split(line, text.delimiter)
        if line.count('"') % 2:
            where = f"line {text.line_number(offset) + index}"
            raise TakeError(f"{where} has a line break or a stray quote inside a cell. Correct that cell.")
        if _is_not_data(cells, columns):
            continue
        row = []
        for column in columns:
            cell = cells[column] if column < len(cells) else ""
            try:
                row.append(_value(cell, decimal))
            except ValueError as error:
                raise TakeError(
                    f"line {text.line_number(offset) + index}, column {column + 1}: {cell[:30]!r} is not a number "
                    f"with {decimal!r} as its decimal mark. Correct or empty that cell."
                ) from error
        rows.append(row)
    return np.array(rows, dtype=float).reshape(-1, len(columns))


def _value(cell: str, decimal: str) -> float:
    try:
        if decimal == ".":
            return float(cell)
        return number(cell, decimal) if "." in cell else float(cell.replace(",", "."))
    except ValueError:
        if _MISSING.fullmatch(cell):
            return np.nan
        return _FLAGS[cell.lower()] if cell.lower() in _FLAGS else number(cell, decimal)
