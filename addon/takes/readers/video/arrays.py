"""Keypoints as plain arrays: MotionBERT, VideoPose3D, FreeMoCap, and MediaPipe's nested lists."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.errors import TakeError
from ...interpret.clock import in_seconds
from ...interpret.linking import link_people
from ...interpret.names.layouts import COUNTS
from ...parsing.bounds import MAX_PEOPLE, check_frames, too_many_people
from ...parsing.documents import frames_of_numbers, is_sequence, with_stated_metadata
from ...parsing.source import Source
from ...recording import Convention, Recording
from ..columns.headings import is_time, time_unit

_PREFERRED_KEYS = ("world", "3d", "reconstruction", "keypoints", "joints", "landmarks", "positions", "frames", "data")
_SCORES = ("scores", "keypoint_scores", "confidence", "confidences", "visibility")
_NUMBER = re.compile(r"\d+(?![\dd])")  # not the 2 and 3 of "2d" and "3d"
LIFT_2D = "Solve the video itself, or run a 3D lifter such as MotionBERT on these keypoints."


def read(source: Source) -> list[Recording] | None:
    document = source.document
    holder = document if isinstance(document, dict) else {"": document}
    keys = sorted(holder, key=_rank)
    arrays = ((key, frames_of_numbers(holder[key])) for key in keys)
    found = ((key, array) for key, array in arrays if array is not None and _is_points(array, holder is not document))
    key, points = next(found, (None, None))
    if points is None:
        return None
    format = "JSON keypoints" if source.is_json else "Keypoint array"
    others = {
        other: array for other, array in found if _stem(other) == _stem(key) or array.shape[-2:] == points.shape[-2:]
    }
    if others and all(_stem(other) == _stem(key) for other in others):
        recordings = _numbered_arrays(format, {key: points, **others})
    else:
        recordings = keypoint_recordings(format, points)
        if len(recordings) == 1:
            alike = (
                array
                for array in others.values()
                if array.shape[:-1] == points.shape[:-1] and np.nanmax(np.abs(array[..., :2]), initial=0) < 50
            )
            recordings = [recordings[0].beside(keypoint_recordings(format, array)[0] for array in alike)]
        if unused := [str(other)[:24] for other in others if _rank(other) == _rank(key)]:
            note = f"Only the array {str(key)[:24]!r} was read, not {', '.join(map(repr, unused[:6]))}."
            recordings = [recording.left_out(note) for recording in recordings]
    return [_with_metadata(recording, holder) for recording in recordings]


def _rank(key: Any) -> int:
    return next((rank for rank, word in enumerate(_PREFERRED_KEYS) if word in str(key).lower()), len(_PREFERRED_KEYS))


def _stem(key: Any) -> str:
    return _NUMBER.sub("#", str(key))


def _numbered_arrays(format: str, arrays: dict[Any, Array]) -> list[Recording]:
    """Arrays whose keys differ only in a number. They are frames if they are many and short, and otherwise people."""
    if len(arrays) <= max(map(len, arrays.values())):
        by_key = ((str(key), keypoint_recordings(format, array)) for key, array in arrays.items())
        return [replace(one, person=f"{key} {one.person}".strip()) for key, found in by_key for one in found]
    frames = sorted(((float(_NUMBER.findall(str(key))[-1]), array) for key, array in arrays.items()), key=itemgetter(0))
    numbers = np.array([number for number, _ in frames])
    people = keypoint_recordings(format, _by_person([array for _, array in frames]), people_first=True)
    return [replace(person, frames=numbers) for person in people]


def _by_person(frames: Sequence[Array]) -> Array:
    """(people, T, N, values) from frames (people, N, values) that list the people in any order."""
    frames = [frame[np.nan_to_num(frame[..., :3]).any(axis=(1, 2))] for frame in frames]
    linked = link_people([frame[..., :3] for frame in frames])
    count = max(int(people.max(initial=0)) for people in linked) + 1
    check_frames(len(frames), count * math.prod(frames[0].shape[1:]))
    array = np.full((count, len(frames), *frames[0].shape[1:]), np.nan)
    for index, (frame, people) in enumerate(zip(frames, linked, strict=True)):
        array[people, index] = frame
    return array


def _is_points(array: Array, is_alone: bool) -> bool:
    """If the file holds several arrays, accept only one that has the shape of a body's points."""
    return is_alone or (array.ndim in (3, 4) and array.shape[-1] in (3, 4, 5) and array.shape[-2] >= 8)


def keypoint_recordings(format: str, array: Array, people_first: bool = False) -> list[Recording]:
    """From (T, N, 3) or its usual variations: a fourth value of confidence, several people, flat rows, time last."""
    shape = array.shape
    if array.ndim == 2:
        each = next((n for n in (3, 4) if shape[1] % n == 0 and shape[1] // n in COUNTS and shape[1] != 132), 4)
        array = array[None] if shape[1] <= 5 or shape[1] % each else array.reshape(len(array), shape[1] // each, each)
    if array.ndim == 3 and array.shape[2] > 5 and 3 in array.shape[:2]:
        array = array.transpose((2, 0, 1) if array.shape[1] == 3 and len(array) in COUNTS else (2, 1, 0))
    if shape[-1:] == (2,) and array.shape[-1] == 2:
        raise TakeError(f"holds 2D keypoints of shape {shape}, which have no depth. {LIFT_2D}")
    if array.ndim not in (3, 4) or array.shape[-1] not in (3, 4, 5):
        raise TakeError(f"holds an array of shape {shape}, not frames of 3D points. Save it as (frames, points, 3).")
    people = array[None] if array.ndim == 3 else array
    if array.ndim == 4 and not people_first and array.shape[0] > array.shape[1]:
        people = array.swapaxes(0, 1) if array.shape[1] == 1 else _by_person(list(array))
    _check_depth(people[..., :3])
    return [
        Recording(
            format,
            points[..., :3].astype(float),
            confidence=points[..., 3].astype(float) if points.shape[-1] > 3 else None,
            convention=Convention("y-down"),
            from_video=True,
            person=str(index) if len(people) > 1 else "",
        ).left_out(*too_many_people(len(people)))
        for index, points in enumerate(people[:MAX_PEOPLE])
    ]


def _check_depth(points: Array) -> None:
    third = points[..., 2][np.isfinite(points[..., 2])]
    if third.size and third.min() >= 0 and third.max() <= 1.1 and np.nanmax(np.abs(points[..., :2])) > 50:
        raise TakeError(f"holds 2D keypoints in pixels with a score, and no depth. {LIFT_2D}")


def _with_metadata(recording: Recording, holder: dict[Any, Any]) -> Recording:
    """Add the rate, unit, names, time stamps and confidence that the file's other entries give."""
    frames, count = recording.positions.shape[:2]
    recording = with_stated_metadata(recording, holder)
    for key, value in holder.items():
        if not is_sequence(value):
            continue
        if len(value) == count and all(isinstance(name, str) for name in value) and "frame" not in str(key):
            recording = replace(recording, labels=tuple(map(str, value)), from_video=False)
        elif len(value) == frames and is_time(str(key)):
            recording = replace(
                recording, times=in_seconds(np.array(value, dtype=float).reshape(frames), time_unit(key))
            )
        elif len(value) == frames and key in _SCORES and np.size(value) == frames * count:
            recording = replace(recording, confidence=np.array(value, dtype=float).reshape(frames, count))
    return recording
