"""A video's sound as a strip in the scene's sequencer."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import KinesolveError
from ..compat import strips_of
from ..custom_properties import read_record

_LONGEST_NAME = 60  # bytes


def sound_of(scene: bpy.types.Scene, camera: bpy.types.Object) -> Any:
    """The strip that `add_sound` made for a footage camera, if it is there."""
    strips = strips_of(scene.sequence_editor) if scene.sequence_editor else ()
    sounds = (strip for strip in strips if strip.type == "SOUND" and strip.sound)
    return next((strip for strip in sounds if strip.name == _strip_name(camera)), None)


def add_sound(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    record = read_record(camera, "footage")
    name = Path(record["source"]).name
    if "sound_start" not in record:
        raise KinesolveError(f"{name}: its sound does not fit a take of another rate. Clear Override Stored Rate.")
    strips = strips_of(scene.sequence_editor or scene.sequence_editor_create())
    channel = max((strip.channel for strip in strips), default=0) + 1
    with suppress(RuntimeError):
        sound = strips.new_sound(_strip_name(camera), record["source"], channel, record["sound_start"]).sound
        if sound.samplerate:
            return
        remove_sound(scene, camera)
        bpy.data.sounds.remove(sound)
    raise KinesolveError(f"{name}: has no sound that Blender can play.")


def refresh_sound(scene: bpy.types.Scene, camera: bpy.types.Object) -> None:
    """After a solve, move the strip to where the take's frames are."""
    if remove_sound(scene, camera) and "sound_start" in read_record(camera, "footage"):
        add_sound(scene, camera)


def remove_sound(scene: bpy.types.Scene, camera: bpy.types.Object) -> bool:
    """Whether there was a strip to remove."""
    if strip := sound_of(scene, camera):
        strips_of(scene.sequence_editor).remove(strip)
    return strip is not None


def _strip_name(camera: bpy.types.Object) -> str:
    return f"Sound of {camera.name}".encode()[:_LONGEST_NAME].decode(errors="ignore")
