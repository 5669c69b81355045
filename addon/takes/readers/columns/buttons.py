"""The trigger and grip values in a headset log."""

import re
from collections.abc import Mapping

import numpy as np

from ....core.arrays import Array
from ...interpret.names.naming import words

_SIDES = {"left": 0, "l": 0, "right": 1, "r": 1}
_OTHER_VALUES = {"x", "y", "z", "w", "touch", "touched", "pitch", "yaw", "roll"}
_FUSED = re.compile("left|right|index|hand|controller|trigger|grip|squeeze|value")
_FULL_SCALES = (1, 100, 255)


def button(heading: str) -> tuple[int, int] | None:
    """The side, and 0 for a trigger or 1 for a grip. Oculus calls the grip a hand trigger."""
    parts = [part for word in words(heading) for part in _split(word)]
    side = next((_SIDES[part] for part in parts if part in _SIDES), None)
    if side is None or _OTHER_VALUES.intersection(parts) or not {"trigger", "grip", "squeeze"}.intersection(parts):
        return None
    is_oculus_grip = "".join(parts) in ("lefthandtrigger", "righthandtrigger")
    return side, int("trigger" not in parts or is_oculus_grip)


def _split(word: str) -> list[str]:
    """`lefttrigger`, from a heading in one case, as its words."""
    parts = _FUSED.findall(word)
    return parts if "".join(parts) == word else [word]


def button_values(columns: Mapping[str, Array]) -> Array | None:
    """(T, 2, 2) from 0 to 1, if the log has any."""
    found = {place: values for heading, values in reversed(list(columns.items())) if (place := button(heading))}
    if not found:
        return None
    pressed = np.zeros((len(next(iter(found.values()))), 2, 2))
    for (side, which), values in found.items():
        pressed[:, side, which] = np.nan_to_num(values, posinf=0, neginf=0)
    return np.clip(pressed / next((full for full in _FULL_SCALES if pressed.max() <= 1.01 * full), 1), 0, 1)
