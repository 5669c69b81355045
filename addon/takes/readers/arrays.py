"""Keypoints as plain arrays: MotionBERT, VideoPose3D, FreeMoCap, and MediaPipe's nested lists."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import TakeError
from ..interpret.clock import in_seconds
from ..interpret.layouts import COUNTS
from ..parsing.documents import frames_of_numbers, is_sequence, with_stated_metadata
from ..parsing.source import Source
from ..recording import Convention, Recording
from .columns.headings import is_time, time_unit

_PREFERRED_KEYS = ("world", "3d", "reconstruction", "keypoints", "joints", "landmarks", "positions", "frames", "data")
_SCORES = ("scores", "keypoint_scores", "confidence", "confidences", "visibility")


def read(source: Source) -> list[Recording] | None:
    document = source.document
    holder = document if isinstance(document, dict) else {"": document}
    keys = sorted(holder, key=lambda key: next((i for i, w in enumerate(_PREFERRED_KEYS) if w in str(key).lower()), 99))
    arrays = (frames_of_numbers(holder[key]) for key in keys)
    points = next((array for array in arrays if array is not None and _is_points(array, holder is not document)), None)
    if points is None:
        return None
    recordings = keypoint_recordings("JSON keypoints" if source.is_json else "Keypoint array", points)
    return [_with_metadata(recording, holder) for recording in recordings]


def _is_points(array: Array, is_alone: bool) -> bool:
    """If the file holds several arrays, accept only one that has the shape of a body's points."""
    return is_alone or (array.ndim in (3, 4) and array.shape[-1] in (3, 4, 5) and array.shape[-2] >= 8)


def keypoint_recordings(format: str, array: Array) -> list[Recording]:
    """From (T, N, 3) or its usual variations: a fourth value of confidence, several people, flat rows, time last."""
    shape = array.shape
    if array.ndim == 2:
        each = next((n for n in (3, 4) if shape[1] % n == 0 and shape[1] // n in COUNTS and shape[1] != 132), 4)
        array = array[None] if shape[1] <= 5 or shape[1] % each else array.reshape(len(array), shape[1] // each, each)
    if array.ndim == 3 and array.shape[2] > 5 and 3 in array.shape[:2]:
        array = array.transpose((2, 0, 1) if array.shape[1] == 3 and len(array) in COUNTS else (2, 1, 0))
    if array.ndim not in (3, 4) or array.shape[-1] not in (3, 4, 5):
        what = "2D keypoints" if shape[-1:] == (2,) else "an array"
        raise TakeError(
            f"holds {what} of shape {shape}, not frames of 3D points. Save 3D output as (frames, points, 3)."
        )
    people = array[None] if array.ndim == 3 else array if array.shape[0] <= array.shape[1] else array.swapaxes(0, 1)
    _check_depth(people[..., :3])
    return [
        Recording(
            format,
            points[..., :3].astype(float),
            confidence=points[..., 3].astype(float) if points.shape[-1] > 3 else None,
            convention=Convention("y-down"),
            from_video=True,
            person=str(index) if len(people) > 1 else "",
        )
        for index, points in enumerate(people[:100])
    ]


def _check_depth(points: Array) -> None:
    third = points[..., 2][np.isfinite(points[..., 2])]
    if third.size and third.min() >= 0 and third.max() <= 1.1 and np.nanmax(np.abs(points[..., :2])) > 50:
        raise TakeError(
            "holds 2D keypoints in pixels with a score, and no depth. Run a 3D lifter such as MotionBERT on it."
        )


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
