"""What Kinesolve notes on Blender's data-blocks: versioned custom properties, which need no add-on to survive."""

from typing import Any

import bpy
import numpy as np

from ..core.arrays import Array

FORMAT_VERSION = 1


def write_record(owner: bpy.types.ID, topic: str, **values: Any) -> None:
    """Replace the record. Arrays are stored flat, in single precision."""
    stored = {
        name: value.astype(np.float32).ravel() if isinstance(value, np.ndarray) else value
        for name, value in values.items()
    }
    drop_record(owner, topic)
    owner[_key(topic)] = {"format_version": FORMAT_VERSION, **stored}


def read_record(owner: bpy.types.ID | None, topic: str) -> Any:
    """The record as a live mapping; None if there is none, or if a later release wrote it."""
    record = owner.get(_key(topic)) if owner else None
    return record if record and record["format_version"] <= FORMAT_VERSION else None


def drop_record(owner: bpy.types.ID, topic: str) -> None:
    owner.pop(_key(topic), None)


def read_array(record: Any, name: str, *shape: int) -> Array:
    """A stored array, with the shape (-1, *shape)."""
    return np.array(record[name], dtype=float).reshape(-1, *shape)


def _key(topic: str) -> str:
    return f"_kinesolve_{topic}"  # the underscore keeps it out of the Custom Properties panel
