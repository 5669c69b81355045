"""Refuse the results of 2D pose estimators. Their x, y and score would otherwise be read as x, y and z."""

from typing import Any

import numpy as np

from ....core.errors import TakeError
from ...parsing.source import Source
from .arrays import LIFT_2D


def read(source: Source) -> None:
    document = source.document
    first = document[0] if isinstance(document, list) and document else document
    if isinstance(first, dict) and (tool := _tool(first)):
        raise TakeError(f"holds {tool} 2D keypoints, which have no depth. {LIFT_2D}")


def _tool(record: dict[Any, Any]) -> str:
    if any("3d" in str(key).lower() or "xyz" in str(key).lower() for key in record):
        return ""
    if {"image_id", "keypoints"} <= record.keys() and np.ndim(record["keypoints"]) == 1:
        return "AlphaPose's or COCO's"
    people = record.get("people")
    person = people[0] if isinstance(people, list) and people and isinstance(people[0], dict) else {}
    return "OpenPose's" if person.get("pose_keypoints_2d") and not person.get("pose_keypoints_3d") else ""
