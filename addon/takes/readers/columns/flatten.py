"""Flatten nested records into columns. A number's heading is the path of keys that leads to it."""

from functools import lru_cache
from typing import Any

import numpy as np

from ....core.arrays import Array
from ...parsing.bounds import check_columns, check_frames, check_nesting
from ...parsing.json_text import Landmark
from ...parsing.text import is_number, number
from ...parsing.timestamps import looks_like_stamp, stamp_seconds
from .headings import channel
from .recordings import Columns

_NAME_KEYS = ("role", "name", "landmark", "joint", "label", "part", "handedness", "device", "type", "serial", "id")


def columns_of(frames: list[Any]) -> Columns:
    sheet = _Sheet(len(frames))
    for frame, record in enumerate(frames):
        sheet.add(frame, "", record, 1)
    return sheet.columns()


def name_key(record: dict[Any, Any]) -> str | None:
    """The key that holds the record's name, such as "role" or "joint"."""
    return next((key for key in _NAME_KEYS if isinstance(record.get(key), str) and record[key]), None)


class _Sheet:
    def __init__(self, frames: int) -> None:
        self._frames, self._width = frames, 0
        self._blocks: dict[tuple[str, int], Array] = {}  # heading and width -> (T, width); over 1 for landmarks

    def add(self, frame: int, heading: str, value: Any, depth: int) -> None:
        if isinstance(value, int | float):
            self._block(heading, 1)[frame] = value
        elif isinstance(value, str):
            if is_number(value):
                self._block(heading, 1)[frame] = number(value)
            elif "time" in heading.lower() and looks_like_stamp(value):
                self._block(f"{heading} s", 1)[frame] = stamp_seconds([value])
        elif isinstance(value, list) and set(map(type, value)) == {Landmark}:
            self._block(heading, len(Landmark.KEYS) * len(value))[frame] = np.frombuffer(b"".join(value))
        else:
            check_nesting(depth)
            for key, item in _children(heading, value):
                self.add(frame, f"{heading} {key}"[:200], item, depth + 1)

    def _block(self, heading: str, width: int) -> Array:
        if (heading, width) not in self._blocks:
            self._width += width
            check_columns(self._width)
            check_frames(self._frames, self._width)
            self._blocks[heading, width] = np.full((self._frames, width), np.nan)
        return self._blocks[heading, width]

    def columns(self) -> Columns:
        columns: dict[str, Array] = {}
        for (heading, width), block in self._blocks.items():
            for index, values in enumerate(block.T):
                point, part = divmod(index, len(Landmark.KEYS))
                name = (heading if width == 1 else f"{heading} {point} {Landmark.KEYS[part]}").strip()
                if not np.isnan(values).all():
                    columns[name] = np.fmax(columns[name], values) if name in columns else values
        return columns


def _children(heading: str, value: Any) -> Any:
    """A value's keys and items. A short list of numbers is a vector. An item with a name has that as its key."""
    if isinstance(value, dict | Landmark):
        return (value if isinstance(value, dict) else value.unpacked()).items()
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, list | tuple):
        return [("", items)] if isinstance(value, np.ndarray) else []
    if len(items) in (3, 4, 5, 7) and all(map(_is_coordinate, items)):
        return zip(_vector_keys(heading, len(items)), items, strict=False)
    keys = [name_key(item) if isinstance(item, dict) else None for item in items]
    names = [item[key] if key else index for index, (item, key) in enumerate(zip(items, keys, strict=True))]
    return zip(names if len(set(names)) == len(names) else range(len(items)), items, strict=True)


def _is_coordinate(item: Any) -> bool:
    return item is None or isinstance(item, int | float) or (isinstance(item, str) and is_number(item))


@lru_cache(maxsize=4096)
def _vector_keys(heading: str, length: int) -> tuple[str, ...]:
    found = channel(f"{heading} x")
    if found and found.part != "px":
        return ("qx", "qy", "qz", "qw") if length == 4 else ("x", "y", "z")
    return ("x", "y", "z", "qx", "qy", "qz", "qw") if length == 7 else ("x", "y", "z", "confidence")
