"""Dates and times of day, as loggers write them in place of seconds."""

import re
from collections.abc import Iterable

import numpy as np

from ...core.arrays import Array

_TIME_OF_DAY = re.compile(r"(?:(\d{1,2}):)?(\d\d):(\d\d)(?:[.,](\d+)|:(\d{3}))?(?![\d:])")
_DAY = 86400.0


def looks_like_stamp(cell: str) -> bool:
    return bool(_TIME_OF_DAY.search(cell[:60]))


def stamp_seconds(cells: Iterable[str]) -> Array:
    """Only the time of day is read, so the order of day and month does not matter. A take may span midnight."""
    seconds = np.array([_seconds(cell) for cell in cells], dtype=float)
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=_DAY / 2)  # also right for a twelve-hour clock
    return seconds


def _seconds(cell: str) -> float:
    found = _TIME_OF_DAY.search(cell[:60])
    if not found:
        return np.nan
    return 3600 * int(found[1] or 0) + 60 * int(found[2]) + float(f"{found[3]}.{found[4] or found[5] or 0}")
