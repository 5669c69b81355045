"""BVH files. The motion is transferred to SMPL's joint tree and keeps its proportions."""

import re

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...core.errors import TakeError
from ...skeletons.alignment import fit_alignment
from ...skeletons.transfer import transfer
from ..interpret.bvh_body import find_bones, find_units, find_up
from ..parsing.bvh_file import parse_bvh
from ..parsing.source import Source
from ..parsing.table import fewer_frames
from ..recording import Convention, Recording


def read(source: Source) -> list[Recording] | None:
    if not any(row.starts_with("hierarchy") for row in source.head):
        return None
    animation = parse_bvh(source.data)
    is_whole = np.isfinite(animation.positions).all(axis=(1, 2)) & np.isfinite(animation.rotations).all(axis=(1, 2))
    if not is_whole.any():
        raise TakeError("holds no frame with all its values. Export it again.")
    whole = animation[is_whole]
    bones = find_bones(whole)
    unit, length = find_units(whole, bones)
    turn = find_up(whole, bones, length)[1]
    upright = whole.converted(length, turn)
    # Return to the file's axes, so that axis detection and the user's overrides work as for other formats.
    motion = transfer(upright, fit_alignment(upright, bones)).moved(rot.inverse(turn))
    return [
        Recording(
            "BVH",
            motion.root[:, None] / length,
            poses=motion.rotations,
            skeleton=motion.skeleton,
            fps=animation.fps,
            frames=np.flatnonzero(is_whole).astype(float),
            unit=unit,
            unit_length=length,
            convention=Convention("y"),
        ).left_out(*_unread(source.data, is_whole))
    ]


def _unread(data: bytes, is_whole: Array) -> tuple[str, ...]:
    """Notes about frames that the header counts and the file lacks, and about damaged frames at either end."""
    stated = re.search(rb"(?im)^\s*frames:\s*(\d{1,9})\b", data)
    notes = fewer_frames(len(is_whole), int(stated[1])) if stated else ()
    trimmed = int(is_whole.argmax() + is_whole[::-1].argmax())
    return (*notes, f"{trimmed} frames at the start or end lack values and were left out.") if trimmed else notes
