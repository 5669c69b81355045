"""The BVH format: a tree of bones, then one row of channels a frame."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...core.errors import TakeError
from ...skeletons.skeleton_animation import SkeletonAnimation
from .access import DamageError
from .bounds import check_frames
from .text import decode

_CHANNELS = {f"{axis}{kind}": (kind, index) for kind in ("position", "rotation") for index, axis in enumerate("xyz")}
_MAX_BONES = 2000


@dataclass
class _Bone:
    name: str
    parent: int
    offset: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    channels: list[tuple[str, int]] = field(default_factory=list)


def parse_bvh(data: bytes) -> SkeletonAnimation:
    """Every bone and end site, in the file's own units and axes. The rate is NaN if the file gives none."""
    lines = iter(decode(data).splitlines())
    try:
        bones = _read_bones(lines)
        fps, rows = _read_rows(lines, sum(len(bone.channels) for bone in bones))
    except ValueError as error:
        cause = str(error)[:80] if isinstance(error, DamageError) else "it has text in place of a number"
        raise TakeError(f"is not a valid BVH file ({cause}). Export it again.") from error
    check_frames(len(rows), 7 * len(bones))
    return _pose(bones, rows, fps)


def _statements(lines: Iterator[str]) -> Iterator[list[str]]:
    """The words of each line up to MOTION. Each brace is a separate statement."""
    for line in lines:
        if line.strip().upper() == "MOTION":
            return
        parts = line.replace("{", "\n{\n").replace("}", "\n}\n").split("\n")
        yield from filter(None, map(str.split, parts))
    raise DamageError("it has no MOTION section")


def _read_bones(lines: Iterator[str]) -> list[_Bone]:
    bones: list[_Bone] = []
    current = -1
    for keyword, *words in _statements(lines):
        keyword = keyword.upper()
        if keyword in ("ROOT", "JOINT"):
            bones.append(_Bone(" ".join(words), current))
            current = len(bones) - 1
        elif current < 0:
            continue
        elif keyword == "END":
            bones.append(_Bone(f"{bones[current].name}_end", current))
            current = len(bones) - 1
        elif keyword == "}":
            current = bones[current].parent
        elif keyword == "OFFSET":
            bones[current].offset = _offset(words, bones[current].name)
        elif keyword == "CHANNELS":
            bones[current].channels = _channels(words, bones[current].name)
    if current >= 0 or not 0 < len(bones) <= _MAX_BONES:
        raise DamageError("its braces do not match" if current >= 0 else f"it has {len(bones)} bones")
    return bones


def _offset(words: list[str], bone: str) -> list[float]:
    offset = [float(word.replace(",", ".")) for word in words]
    if len(offset) != 3 or not all(abs(value) < 1e9 for value in offset):
        raise DamageError(f"the offset of {bone} is not three numbers")
    return offset


def _channels(words: list[str], bone: str) -> list[tuple[str, int]]:
    names = [word.lower() for word in words[1:]]
    if not words or int(words[0]) != len(names):
        raise DamageError(f"the channels of {bone} do not match their count")
    return [_CHANNELS.get(name, ("other", 0)) for name in names]


def _read_rows(lines: Iterator[str], width: int) -> tuple[float, Array]:
    """The rate and all rows. The header's frame count is ignored, and an incomplete last row is dropped."""
    fps, texts = np.nan, []
    for line in lines:
        label, colon, value = line.replace(",", ".").partition(":")
        if colon and "time" in label.lower() and 1e-4 < float(value) <= 10:
            fps = 1 / float(value)
            fps = round(fps) if abs(fps / max(round(fps), 1) - 1) < 5e-4 else fps  # the time is rounded in the file
        elif not colon and label.strip():
            texts.append(label)
    if texts and len(texts[-1].split()) < width:
        texts.pop()
    if not texts:
        raise DamageError("it holds no whole frame")
    rows = [np.array(text.split(), dtype=float) for text in texts]
    for frame, row in enumerate(rows):
        if len(row) != width:
            raise DamageError(f"frame {frame} has {len(row)} values for {width} channels")
    values = np.array(rows)
    return float(fps), np.where(np.abs(values) < 1e9, values, np.nan)


def _pose(bones: list[_Bone], rows: Array, fps: float) -> SkeletonAnimation:
    rest = np.zeros((len(bones), 3))
    rotations, positions = np.empty((len(rows), len(bones), 4)), np.empty((len(rows), len(bones), 3))
    columns = iter(rows.T)
    for index, bone in enumerate(bones):
        turn, shift = np.tile(rot.IDENTITY, (len(rows), 1)), np.tile(bone.offset, (len(rows), 1))
        for (kind, axis), values in zip(bone.channels, columns, strict=False):
            if kind == "position":
                shift[:, axis] = values
            elif kind == "rotation":
                turn = rot.multiply(turn, rot.from_rotvec(np.radians(values)[:, None] * np.eye(3)[axis]))
        if bone.parent >= 0:
            if (np.linalg.norm(shift, axis=-1) < 0.2 * np.linalg.norm(bone.offset)).mean() > 0.5:
                shift += bone.offset  # some exporters write position channels that are relative to the offset
            rest[index] = rest[bone.parent] + bone.offset
            shift = positions[:, bone.parent] + rot.rotate(rotations[:, bone.parent], shift)
            turn = rot.multiply(rotations[:, bone.parent], turn)
        rotations[:, index], positions[:, index] = turn, shift
    names, parents = tuple(bone.name for bone in bones), tuple(bone.parent for bone in bones)
    return SkeletonAnimation(names, parents, rest, rotations, positions, fps)
