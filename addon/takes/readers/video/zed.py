"""Stereolabs ZED body-tracking exports: a JSON record with a `body_list` for each frame."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import TakeError
from ...interpret.clock import in_seconds
from ...parsing.documents import by_person
from ...parsing.source import Source
from ...recording import Convention, Recording


def _names(text: str) -> tuple[str, ...]:
    """`*part` stands for the left and then the right part. `-` is a point that no solver uses."""
    words = [
        name
        for word in text.split()
        for name in ([f"left_{word[1:]}", f"right_{word[1:]}"] if word[0] == "*" else [word])
    ]
    return tuple(name.strip("-") for name in words)


_BODY_34 = _names(
    "mid_hip mid_spine - thorax - left_shoulder left_elbow left_wrist - - - - right_shoulder right_elbow right_wrist "
    "- - - left_hip left_knee left_ankle left_toe right_hip right_knee right_ankle right_toe - nose left_eye left_ear "
    "right_eye right_ear *heel"
)
_BODY_38 = _names(
    "mid_hip - mid_spine - thorax nose *eye *ear - - *shoulder *elbow *wrist *hip *knee *ankle *big_toe *small_toe "
    "*heel *thumb *index - - *pinky"
)
_LAYOUTS = {18: (), 34: _BODY_34, 38: _BODY_38}  # BODY_18 is OpenPose's layout, which is known by its size


def read(source: Source) -> list[Recording] | None:
    frames = _frames(source.document["bodies"] if source.has("bodies") else source.document)
    if not frames:
        return None
    times = in_seconds(np.array([frame.get("timestamp", np.nan) for frame in frames], dtype=float))
    people = by_person(
        (body.get("id", 0), index, body)
        for index, frame in enumerate(frames)
        for body in frame["body_list"]
        if body["keypoint"] and body.get("tracking_state") not in ("SEARCHING", "TERMINATE")  # those are predicted
    )
    return [
        replace(
            _recording(bodies), person=person, frames=rows, times=None if times is None else times[rows.astype(int)]
        )
        for person, (rows, bodies) in people.items()
    ]


def _frames(document: Any) -> list[dict[str, Any]]:
    records = document.values() if isinstance(document, dict) else document if isinstance(document, list) else []
    return [record for record in records if isinstance(record, dict) and "body_list" in record]


def _recording(bodies: list[dict[str, Any]]) -> Recording:
    points = np.array([body["keypoint"] for body in bodies], dtype=float)
    if points.shape[1] not in _LAYOUTS:
        raise TakeError(f"is a ZED export with {points.shape[1]} keypoints. Export it as BODY_18, BODY_34 or BODY_38.")
    confidence = np.array(
        [body.get("keypoint_confidence") or [np.nan] * points.shape[1] for body in bodies], dtype=float
    )
    names = _LAYOUTS[points.shape[1]]
    recording = Recording(
        "ZED", points, names, confidence=confidence, convention=Convention("y", camera=True), from_video=True
    )
    return recording.tracks([track for track, name in enumerate(names) if name]) if names else recording
