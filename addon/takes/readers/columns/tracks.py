"""Columns of numbers gathered into tracks, for every reader of tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ...recording import Recording


@dataclass(frozen=True, eq=False)
class Track:
    label: str
    position: Sequence[Array]  # x, y and z, each (T,)
    orientation: Array | None = None  # (T, 4)
    confidence: Array | None = None  # (T,)


def from_euler(angles: Array, order: str) -> Array:
    """Quaternions from radians (T, 3) about x, y and z, applied intrinsically in `order`."""
    first, second, third = (rot.from_rotvec(angles[:, [i]] * np.eye(3)[i]) for i in map("xyz".index, order))
    return rot.multiply(rot.multiply(first, second), third)


def recording_of(format: str, tracks: Sequence[Track], **facts: Any) -> Recording:
    """`facts` are the other fields of `Recording`."""
    frames = len(tracks[0].position[0])
    positions = np.stack([axis for track in tracks for axis in track.position], axis=1).reshape(frames, -1, 3)
    orientations = _stacked([track.orientation for track in tracks])
    confidence = _stacked([track.confidence for track in tracks])
    return Recording(format, positions, tuple(track.label for track in tracks), orientations, confidence, **facts)


def _stacked(parts: list[Array | None]) -> Array | None:
    present = next((part for part in parts if part is not None), None)
    if present is None:
        return None
    absent = np.broadcast_to(np.nan, present.shape)
    return np.stack([absent if part is None else part for part in parts], axis=1)
