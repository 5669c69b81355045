"""Changes to the scene that last only as long as an export."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import bpy


@contextmanager
def changed(owner: Any, **values: Any) -> Iterator[None]:
    """Set attributes in order, and restore them in the same order afterwards."""
    before = {name: getattr(owner, name) for name, value in values.items() if getattr(owner, name) != value}
    try:
        for name in before:
            setattr(owner, name, values[name])
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def renamed(collection: Any, owner: bpy.types.ID, name: str) -> Iterator[None]:
    """Give a data-block exactly this name. Another one of the `collection` that has it gives it up meanwhile."""
    other = collection.get((name, None))
    with (
        nullcontext() if other in (None, owner) else changed(other, name="Kinesolve Export"),
        changed(owner, name=name),
    ):
        yield


@contextmanager
def frame_range(scene: bpy.types.Scene, first: int, last: int) -> Iterator[None]:
    before = scene.frame_start, scene.frame_end  # setting one end can move the other
    scene.frame_start, scene.frame_end = first, last
    try:
        with changed(scene, frame_step=1):
            yield
    finally:
        scene.frame_start, scene.frame_end = before
