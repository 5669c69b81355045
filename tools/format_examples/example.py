"""The motion behind the examples, and what a reader should find in one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import DEFAULT_SKELETON
from ...addon.core.arrays import Array
from ...addon.takes.take import TakeKind
from ..samples.source import sample_motion

FPS = 20.0  # no reader's default
Y_UP = rot.inverse(rot.Y_UP_TO_Z_UP)
"""From the world into a right-handed Y-up file."""
CAMERA = rot.Y_UP_TO_Z_UP
"""From the world into a camera with Y down."""


@dataclass(frozen=True, eq=False)
class Example:
    path: Path
    kind: TakeKind
    labels: Sequence[str]
    positions: Array
    orientations: Array | None = None
    fps: float | None = FPS  # None if the format stores no rate


Writer = Callable[[Path], Example]


@cache
def motion() -> Motion:
    """Two and a half seconds of a forward jump."""
    source = sample_motion().resampled(FPS)[:50]
    return Motion(DEFAULT_SKELETON, source.rotations.astype(float), source.root.astype(float), FPS)


def write_rows(path: Path, rows: Iterable[Iterable[object]], delimiter: str = ",") -> Path:
    def cell(value: object) -> str:
        return ("" if np.isnan(value) else f"{value:.6f}") if isinstance(value, float) else str(value)

    path.write_text("".join(delimiter.join(map(cell, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def timed(values: Array, first: int = 0) -> list[list[object]]:
    """Rows of frame number, time and values."""
    return [[first + frame, frame / FPS, *row.ravel()] for frame, row in enumerate(values)]


def xyzw(quaternions: Array) -> Array:
    return np.roll(quaternions, -1, axis=-1)
