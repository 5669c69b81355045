"""Tables with named columns: headset logs, MediaPipe, FreeMoCap, Caliscope and marker tables, wide or long."""

import re
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.errors import TakeError
from ..interpret.hands import named_hands
from ..interpret.names.layouts import COUNTS
from ..interpret.names.naming import same_spelling, words
from ..parsing.bounds import MAX_PEOPLE, check_columns, check_frames, too_many_people
from ..parsing.source import Source
from ..parsing.table import Table, read_table
from ..parsing.text import Row, Text, is_number, number
from ..parsing.timestamps import looks_like_stamp, stamp_seconds
from ..recording import Recording
from .columns.buttons import button
from .columns.headings import channel, is_frame, is_rate, is_time
from .columns.incomplete import check_complete
from .columns.recordings import Columns, data_columns, from_columns
from .video.arrays import keypoint_recordings

_TRACK_KEYS = (
    "keypoint", "landmarkname", "jointname", "markername", "devicename", "role", "name", "landmark", "joint", "marker",
    "bone", "label", "device", "tracker", "node", "object", "serial", "pointid", "landmarkid", "landmarkindex",
    "keypointid", "jointid", "deviceid", "id", "index",
)  # fmt: skip
_PERSON_KEYS = ("person", "personid", "trackid", "bodyid", "poseid", "subject", "player", "playerid")
_MODEL_KEYS = ("model", "bodypart", "group")
_NOT_THE_BODY = re.compile(r"(?i)(^|[\W_])(hands?|face|com)$")
_HAND = re.compile(r"(?i)(^|[\W_])hands?$")


def read(source: Source) -> list[Recording] | None:
    rows, text = source.head, source.text
    for at, header in enumerate(rows):
        headings = _headings(rows[:at], header) if not header.is_data else []
        if used := data_columns(headings):
            unread = check_complete(headings)
            recordings = _read_named(text, header, headings, used)
            return [replace(one, fps=one.fps or _rate(rows[:at])).left_out(*unread) for one in recordings]
    return _read_headerless(text, rows)


def _headings(above: list[Row], header: Row) -> list[str]:
    """The headings of a row. A heading that is only X, Y or Z gets the name from the row above it."""
    cells = [header.cells[0].lstrip("#/ "), *header.cells[1:]]
    if not above or sum(cell.lower() == "x" for cell in cells) < 2:
        return cells
    name, names = "", []
    for cell in [*above[-1].cells, *[""] * len(cells)][: len(cells)]:
        names.append(name := cell or name)
    return [
        cell if is_frame(cell) or is_time(cell) else f"{name} {cell}" for name, cell in zip(names, cells, strict=True)
    ]


def _rate(preamble: list[Row]) -> float | None:
    for row in preamble:
        stated = re.fullmatch(r"[#/ ]*([A-Za-z_ ()]+?)[\s:=]+(\d[\d.,]*)\s*(Hz|fps)?", " ".join(row.filled[:3])[:80])
        if stated and is_rate(stated[1]) and is_number(stated[2]):
            return number(stated[2])
    return None


def _read_named(text: Text, header: Row, headings: list[str], used: list[int]) -> list[Recording]:
    columns, table, warnings = _columns(text, header, headings, used)
    keys = ["".join(words(heading)) for heading in headings]

    def labels_under(candidates: tuple[str, ...]) -> Array | None:
        column = next((keys.index(key) for key in candidates if key in keys), None)
        return None if column is None else np.array(same_spelling(table.words(column)), dtype=object)

    is_long = any(not part.track for part in map(channel, columns) if part)
    names, people = labels_under(_TRACK_KEYS) if is_long else None, labels_under(_PERSON_KEYS)
    everyone = [""] if people is None else list(dict.fromkeys(people))
    models = labels_under(_MODEL_KEYS) if is_long else None
    is_body = _body_rows(models)

    def from_rows(rows: Array | slice) -> list[Recording]:
        own = {heading: values[rows] for heading, values in columns.items()}
        return from_columns("CSV table", own if names is None else _long_to_wide(own, names[rows]))

    recordings = []
    for person in everyone[:MAX_PEOPLE]:
        rows: Array | slice = np.s_[:] if len(everyone) == 1 else np.asarray(people == person)
        if is_body is not None:
            rows = is_body if isinstance(rows, slice) else is_body & rows
        found = from_rows(rows)
        if models is not None and len(everyone) == 1 and (is_hand := _rows_of(models, _HAND)).any():
            found = [_with_hands(one, from_rows(is_hand)) for one in found]
        recordings += [replace(one, person=one.person or person) for one in found]
    if is_body is not None:
        recordings = [one.assuming("tracks", "the body (face and mass centres are not used)") for one in recordings]
    return [one.warning(*warnings).left_out(*table.unread, *too_many_people(len(everyone))) for one in recordings]


def _with_hands(body: Recording, hands: list[Recording]) -> Recording:
    if not hands or len(hands[0].positions) != len(body.positions):
        return body
    points, kind = named_hands(hands[0]) or (hands[0].hands, hands[0].hand_kind)  # numbered points have no labels
    return replace(body, hands=points, hand_kind=kind)


def _rows_of(models: Array, pattern: re.Pattern[str]) -> Array:
    return np.isin(models, [model for model in set(models) if pattern.search(model)])


def _body_rows(models: Array | None) -> Array | None:
    """A mask of the body's rows, if a table also has rows for hands, face or centres of mass, as FreeMoCap's does."""
    if models is None:
        return None
    is_body = ~_rows_of(models, _NOT_THE_BODY)
    return is_body if 0 < is_body.sum() < len(models) else None


def _columns(text: Text, header: Row, headings: list[str], used: list[int]) -> tuple[Columns, Table, list[str]]:
    """The numbers under each heading, with times of day as seconds; the table; and warnings."""
    sample = [row.cells for row in text.rows(header.stop, 12) if row.is_data]
    cells = {c: [row[c] for row in sample if c < len(row) and row[c]] for c in used if _is_clock(headings[c])}
    textual = [column for column, some in cells.items() if some and not any(map(is_number, some))]
    # The solve needs no buttons, so one with words in its cells must not stop the file from loading.
    worded = [column for column in used if button(headings[column]) and not _holds_numbers(sample, column)]
    numeric = [column for column in used if column not in textual + worded]
    _check_unique([headings[column] for column in numeric])
    table = read_table(text, header, numeric)
    columns = {headings[column]: values for column, values in zip(numeric, table.values.T, strict=True)}
    warnings = []
    for column in textual:
        if looks_like_stamp(cells[column][0]):
            columns[f"{headings[column]} s"] = stamp_seconds(table.words(column))
        elif is_time(headings[column]):
            warnings += [f"The column {headings[column]!r} holds text such as {cells[column][0][:20]!r}, not times."]
    return columns, table, warnings


def _holds_numbers(rows: list[list[str]], column: int) -> bool:
    cells = [row[column] for row in rows if column < len(row) and row[column]]
    return bool(cells) and all(is_number(cell) or cell.lower() in ("true", "false") for cell in cells)


def _is_clock(heading: str) -> bool:
    return is_time(heading) or is_frame(heading) or is_rate(heading)


def _check_unique(headings: list[str]) -> None:
    places = [heading for heading in headings if not _is_clock(heading)]
    if len(set(places)) < len(places):
        twice = next(heading for index, heading in enumerate(places) if heading in places[:index])
        raise TakeError(f"has two columns called {twice!r}. Rename or delete one.")


def _long_to_wide(columns: Columns, names: Array) -> Columns:
    """Convert a table with one row per track and frame to one row per frame."""
    index = {name: place for place, name in enumerate(dict.fromkeys(names))}
    check_columns(len(index))
    track = np.array([index[name] for name in names])
    frame = _frame_of_rows(columns, track)
    frames = int(frame.max()) + 1
    check_frames(frames, len(index) * len(columns))
    wide = {}
    for heading, values in columns.items():
        if _is_clock(heading):
            wide[heading] = np.full(frames, np.nan)
            np.fmin.at(wide[heading], frame, values)
            continue
        spread = np.full((len(index), frames), np.nan)
        spread[track, frame] = values
        wide.update({f"{name} {heading}": row for name, row in zip(index, spread, strict=True)})
    return wide


def _frame_of_rows(columns: Columns, track: Array) -> Array:
    """Each row's frame, from a shared frame number or time. Without one, a repeated track starts a new frame."""
    for heading in sorted(filter(lambda h: is_frame(h) or is_time(h), columns), key=is_time):
        stamps, frame = np.unique(columns[heading], return_inverse=True)
        if 1 < len(stamps) < 0.6 * len(track):
            return frame
    frame, current, present = np.empty(len(track), dtype=int), 0, set[int]()
    for row, one in enumerate(track.tolist()):
        if one in present:
            current, present = current + 1, set()
        present.add(one)
        frame[row] = current
    return frame


def _read_headerless(text: Text, rows: list[Row]) -> list[Recording] | None:
    """Numbers with no headings, as numpy.savetxt writes a reshaped array of keypoints."""
    if len(rows) < 2 or not all(row.is_data for row in rows):
        return None
    width = len(rows[0].cells)
    each = next((n for n in (4, 3) if width % n == 0 and width // n in COUNTS and (n == 3 or width == 132)), None)
    if each is None:
        return None
    is_numbering = rows[0].cells[:3] == ["0", "1", "2"]  # pandas' default header
    table = read_table(text, rows[0] if is_numbering else Row(["x"] * width, 0, 0), range(width))
    points = table.values.reshape(len(table.values), -1, each)
    return [recording.left_out(*table.unread) for recording in keypoint_recordings("CSV table", points)]
