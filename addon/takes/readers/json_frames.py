"""JSON with one record a frame, in any nesting: named landmarks and home-made headset logs."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..interpret.naming import same_spelling, words
from ..parsing.documents import is_sequence, with_stated_metadata
from ..parsing.source import Source
from ..recording import Recording
from .columns.flatten import columns_of, name_key
from .columns.recordings import Columns, from_columns

_CLOCK_KEYS = ("time", "timestamp", "t", "frame", "timestamp_ms", "time_ms")


def read(source: Source) -> list[Recording] | None:
    frames = _frames(source.document)
    if not frames:
        return None
    columns = columns_of(frames)
    recordings = from_columns("JSON log" if source.is_json else "Pickled log", columns)
    guessed = [heading for heading in columns if heading.endswith(" qw")]
    if guessed and _is_scalar_first(columns, guessed):
        order = dict(zip(("qx", "qy", "qz", "qw"), ("qw", "qx", "qy", "qz"), strict=True))
        stems = {heading[:-2] for heading in guessed}
        renamed = {h[:-2] + order.get(h[-2:], h[-2:]) if h[:-2] in stems else h: v for h, v in columns.items()}
        recordings = from_columns(recordings[0].format, renamed)
        recordings = [one.assuming("rotations", "quaternions as WXYZ (the head is upright so)") for one in recordings]
    elif guessed:
        recordings = [one.assuming("rotations", "quaternions as XYZW (the usual order)") for one in recordings]
    recordings = [with_stated_metadata(recording, source.document) for recording in recordings]
    return [replace(one, format="JSON keypoints") if one.from_video else one for one in recordings] or None


def _is_scalar_first(columns: Columns, scalars: list[str]) -> bool:
    """A head mostly turns about Y, so its quaternion is large in the second and last place, or the first and third."""
    head = next((heading[:-1] for heading in scalars if {"head", "hmd", "headset"} & set(words(heading))), None)
    if head is None:
        return False
    x, y, z, w = (np.nansum(columns[head + axis] ** 2) for axis in "xyzw")
    return bool(x + z > 2 * (y + w))


def _frames(document: Any, depth: int = 0) -> list[Any]:
    """The frames' records, from a list, a mapping by frame number, or one list for each track."""
    if isinstance(document, list):
        return _merged(document)
    if not isinstance(document, dict) or depth > 3:
        return []
    numbers = [re.fullmatch(r"\D*(\d{1,9})(\.[a-z]+)?", str(key)) for key in document]
    if len(numbers) > 1 and all(numbers):
        pairs = sorted(zip((int(n[1]) for n in numbers if n), document.values(), strict=True), key=lambda pair: pair[0])
        return [{"frame": frame, "": record} for frame, record in pairs]
    lists = {key: value for key, value in document.items() if is_sequence(value)}
    longest = max(map(len, lists.values()), default=0)
    parallel = {key: value for key, value in lists.items() if len(value) == longest}
    if len(parallel) > 1:
        return [dict(zip(parallel, values, strict=True)) for values in zip(*parallel.values(), strict=True)]
    inner = [value for value in document.values() if isinstance(value, list | dict)]
    return max((_frames(value, depth + 1) for value in inner), key=len, default=[])


def _merged(records: list[Any]) -> list[Any]:
    """Merge a log that has one record per device into one record per frame."""
    last = records[-1] if records else None
    if not isinstance(last, dict) or not (key := name_key(last)) or not any(clock in last for clock in _CLOCK_KEYS):
        return records
    names = {str(record.get(key)) for record in records[-200:] if isinstance(record, dict)}
    if not 1 < len(names) <= len(records[-200:]) / 2:
        return records
    frames: list[dict[str, Any]] = []
    named = [record for record in records if isinstance(record, dict) and isinstance(record.get(key), str)]
    for record, name in zip(named, same_spelling([record[key] for record in named]), strict=True):
        if not frames or name in frames[-1]:
            frames.append({clock: record[clock] for clock in _CLOCK_KEYS if clock in record})
        frames[-1][name] = record
    return frames
