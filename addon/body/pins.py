"""Pins, kept poses and edited contacts, and their JSON file.

Frames are the file's, counted from 0, and may be fractional. Places are in metres, in the solved motion's world.
"""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import KinesolveError
from ..core.files import read_versioned, write_versioned
from .skeleton import JOINTS, SIDES

FORMAT_VERSION = 1
PINNABLE = {
    "left_wrist": "Left Hand", "right_wrist": "Right Hand", "left_ankle": "Left Foot", "right_ankle": "Right Foot",
    "pelvis": "Pelvis", "head": "Head",
}  # fmt: skip
EASE_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Pin:
    """A joint is held at `places` (N, 3), which are spread evenly from the first frame to the last."""

    joint: str
    first_frame: float
    last_frame: float
    places: Array
    ease: float = EASE_SECONDS


@dataclass(frozen=True, eq=False)
class KeptPose:
    """One frame has these `rotations` (24, 4) and this `root` (3,)."""

    frame: float
    rotations: Array
    root: Array
    ease: float = EASE_SECONDS


@dataclass(frozen=True)
class ContactEdit:
    side: str
    first_frame: float
    last_frame: float
    planted: bool


@dataclass(frozen=True)
class Edits:
    pins: tuple[Pin, ...] = ()
    poses: tuple[KeptPose, ...] = ()
    contacts: tuple[ContactEdit, ...] = ()  # a later one overrides an earlier one
    take: str = ""  # the name of the file that they belong to; empty for any

    def __bool__(self) -> bool:
        return bool(self.pins or self.poses or self.contacts)

    def retimed(self, scale: float, shift: float) -> "Edits":
        """With every frame at `frame * scale + shift`."""

        def moved(edit: Any) -> Any:
            names = [field.name for field in fields(edit) if field.name.endswith("frame")]
            return replace(edit, **{name: getattr(edit, name) * scale + shift for name in names})

        pins, poses, contacts = (tuple(map(moved, each)) for each in (self.pins, self.poses, self.contacts))
        return Edits(pins, poses, contacts, self.take)

    def save(self, path: Path) -> None:
        def entry(edit: Any) -> dict[str, Any]:
            return {key: np.round(value, 6).tolist() if np.ndim(value) else value for key, value in vars(edit).items()}

        tables = {name: list(map(entry, getattr(self, name))) for name in ("pins", "poses", "contacts")}
        write_versioned(path, "edits", FORMAT_VERSION, {"take": self.take, **tables})


def load_edits(path: Path) -> Edits:
    content, tables = read_versioned(path, "edits", FORMAT_VERSION), {}
    for name, read in (("pins", _pin), ("poses", _pose), ("contacts", _contact)):
        try:
            tables[name] = tuple(map(read, content.get(name, [])))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise KinesolveError(
                f'{path.name}: an entry of "{name}" is incomplete or wrong. Save the pins again.'
            ) from error
    return Edits(**tables, take=str(content.get("take", "")))  # type: ignore[arg-type]


def _pin(entry: dict[str, Any]) -> Pin:
    return Pin(_choice(entry["joint"], JOINTS), *_span(entry), _numbers(entry["places"], -1, 3), _ease(entry))


def _pose(entry: dict[str, Any]) -> KeptPose:
    rotations = _numbers(entry["rotations"], len(JOINTS), 4)
    lengths = np.linalg.norm(rotations, axis=1, keepdims=True)
    if lengths.min() < 0.5:
        raise ValueError
    return KeptPose(float(_numbers(entry["frame"])), rotations / lengths, _numbers(entry["root"], 3), _ease(entry))


def _contact(entry: dict[str, Any]) -> ContactEdit:
    return ContactEdit(_choice(entry["side"], SIDES), *_span(entry), _choice(entry["planted"], (True, False)))


def _span(entry: dict[str, Any]) -> tuple[float, float]:
    first, last = sorted(_numbers([entry["first_frame"], entry["last_frame"]], 2).tolist())
    return first, last


def _ease(entry: dict[str, Any]) -> float:
    return abs(float(_numbers(entry.get("ease", EASE_SECONDS))))


def _choice(value: Any, choices: tuple) -> Any:
    return choices[choices.index(value)]


def _numbers(value: Any, *shape: int) -> Array:
    numbers = np.array(value, dtype=float).reshape(shape)
    if not (numbers.size and np.isfinite(numbers).all()):
        raise ValueError
    return numbers
