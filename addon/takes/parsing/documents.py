"""Find arrays, rates and units in the nested lists and mappings of a JSON or pickle file."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ..interpret.coordinates.units import unit_named
from ..readers.columns.headings import is_rate
from ..recording import Recording
from .bounds import check_frames, check_nesting
from .text import is_number


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def is_numeric(value: Any) -> bool:
    """Whether the first value in these nested lists is a number. Empty frames are skipped."""
    for depth in range(1, 1000):
        check_nesting(depth)
        if not isinstance(value, list | tuple):
            break
        value = next((item for item in value if item is not None and (not is_sequence(item) or len(item))), "")
    if isinstance(value, str):
        return is_number(value)
    return value.dtype.kind in "fiu" if isinstance(value, np.ndarray) else isinstance(value, int | float)


def frames_of_numbers(value: Any) -> Array | None:
    """Nested lists as one array. A frame that is empty or null becomes NaN. None if they hold anything else."""
    if not is_sequence(value) or not is_numeric(value):
        return None
    if isinstance(value, np.ndarray):
        return value
    try:
        frames = [np.array(np.nan if frame is None else frame, dtype=float) for frame in value]
    except (ValueError, TypeError):
        return None
    fullest = max(frames, key=lambda frame: (frame.ndim, frame.size)).shape
    check_frames(len(frames), int(np.prod(fullest)))
    array = np.full((len(frames), *fullest), np.nan)
    for index, frame in enumerate(frames):
        if frame.shape == fullest:
            array[index] = frame
        elif frame.ndim == 3 and frame.shape[1:] == fullest[1:]:  # fewer people than in other frames
            array[index, : len(frame)] = frame
        elif np.isfinite(frame).any():
            return None
    return array


def with_stated_metadata(recording: Recording, document: Any) -> Recording:
    """The recording with the rate and unit that the document states at its top or in a header."""
    headers = [document, *document.values()] if isinstance(document, dict) else []
    for header in reversed([header for header in headers[:50] if isinstance(header, dict)]):
        for key, value in list(header.items())[:200]:
            if is_rate(str(key)) and is_numeric(value) and np.size(value) == 1:
                recording = replace(recording, fps=float(np.ravel(value)[0]))
            elif str(key).lower() in ("unit", "units") and not is_sequence(value):
                recording = replace(recording, unit=unit_named(value) or recording.unit)
    return recording


def by_person(detections: Iterable[tuple[Any, int, Any]]) -> dict[str, tuple[Array, list[Any]]]:
    """Group (person, frame, value) detections into the frame numbers and values of each person."""
    people: dict[str, dict[int, Any]] = {}
    for person, frame, value in detections:
        people.setdefault(str(person)[:80], {}).setdefault(int(frame), value)
    return {person: (np.array(list(seen), dtype=float), list(seen.values())) for person, seen in people.items()}
