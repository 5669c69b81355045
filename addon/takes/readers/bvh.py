"""BVH files. The motion is transferred to SMPL's joint tree and keeps its proportions."""

import re
from dataclasses import replace

import numpy as np

from ...core.arrays import Array
from ...core.errors import TakeError
from ..interpret.bvh_body import BVH_AXES, body_recording, find_bones
from ..parsing.bvh_file import parse_bvh
from ..parsing.source import Source
from ..parsing.table import fewer_frames
from ..recording import Recording


def read(source: Source) -> list[Recording] | None:
    if not any(row.starts_with("hierarchy") for row in source.head):
        return None
    animation = parse_bvh(source.data)
    is_whole = np.isfinite(animation.positions).all(axis=(1, 2)) & np.isfinite(animation.rotations).all(axis=(1, 2))
    if not is_whole.any():
        raise TakeError("holds no frame with all its values. Export it again.")
    whole = animation[is_whole]
    recording = body_recording("BVH", whole, find_bones(whole), BVH_AXES)
    return [replace(recording, frames=np.flatnonzero(is_whole).astype(float)).left_out(*_unread(source.data, is_whole))]


def _unread(data: bytes, is_whole: Array) -> tuple[str, ...]:
    """Notes about frames that the header counts and the file lacks, and about damaged frames at either end."""
    stated = re.search(rb"(?im)^\s*frames:\s*(\d{1,9})\b", data)
    notes = fewer_frames(len(is_whole), int(stated[1])) if stated else ()
    trimmed = int(is_whole.argmax() + is_whole[::-1].argmax())
    return (*notes, f"{trimmed} frames at the start or end lack values and were left out.") if trimmed else notes
