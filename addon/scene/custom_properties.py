"""Kinesolve's records on Blender's data-blocks. They are versioned custom properties, which need no add-on."""

from typing import Any

import bpy
import numpy as np

from ..core.arrays import Array

_VERSIONS = {"performer": 2}  # by topic; every other topic is at version 1
_PREFIX = "_kinesolve_"  # the underscore hides a record from the Custom Properties panel


def write_record(owner: bpy.types.ID, topic: str, **values: Any) -> None:
    """Replace the record. Arrays are stored flat, in single precision. A value of None is left out."""
    stored = {
        name: value.astype(np.float32).ravel() if isinstance(value, np.ndarray) else value
        for name, value in values.items()
        if value is not None
    }
    drop_record(owner, topic)
    owner[_PREFIX + topic] = {"format_version": _VERSIONS.get(topic, 1), **stored}


def read_record(owner: bpy.types.ID | None, topic: str) -> Any:
    """The record as a live mapping. None if there is none, or if it `is_from_later_release`."""
    return owner.get(_PREFIX + topic) if owner and not is_from_later_release(owner, topic) else None


def drop_record(owner: bpy.types.ID, topic: str) -> None:
    owner.pop(_PREFIX + topic, None)


def read_array(record: Any, name: str, *shape: int) -> Array:
    """A stored array, with the shape (-1, *shape)."""
    return np.array(record[name], dtype=float).reshape(-1, *shape)


def is_from_later_release(owner: bpy.types.ID, topic: str) -> bool:
    record = owner.get(_PREFIX + topic)
    return record is not None and record["format_version"] > _VERSIONS.get(topic, 1)


def has_later_record(owner: bpy.types.ID) -> bool:
    """Whether a later release wrote any of the data-block's records."""
    topics = (key.removeprefix(_PREFIX) for key in owner.keys() if key.startswith(_PREFIX))  # noqa: SIM118
    return any(is_from_later_release(owner, topic) for topic in topics)
