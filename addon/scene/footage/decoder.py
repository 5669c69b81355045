"""Decode a video with Blender's FFmpeg, in a background Blender of its own, and send it to the standard output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...footage.decoding.container import read_tags
from ...footage.decoding.pipe import send
from ...footage.decoding.stream import Clock, Stream, reduction

_KEPT_BYTES = 2**29  # Blender keeps every frame that a script has read; freeing them costs a seek


def turns_left(path: Path) -> int:
    """The anticlockwise quarter turns that the video needs after Blender has read it."""
    return 0 if bpy.app.version >= (4, 4) else read_tags(path).quarter_turns


def main(arguments: list[str]) -> None:
    """The arguments are the file and the first frame. A file that Blender cannot play gives no pictures."""
    path, first = Path(arguments[0]), int(arguments[1])
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # nothing that Blender prints may get among the pictures
    try:
        send(_open(path, first), pipe)
    except OSError:  # the reader has all that it wants, or was stopped
        sys.stderr.flush()
    os._exit(0)  # the bpy wheel can hang in an orderly exit


def _open(path: Path, first: int) -> Stream:
    try:
        clip, image = bpy.data.movieclips.load(str(path)), bpy.data.images.load(str(path))
    except RuntimeError:
        return Stream(Clock(0, 0), iter(()))
    image.source, image.colorspace_settings.name = "MOVIE", "Non-Color"  # HDR then keeps its own curve
    clock = Clock.of(clip.fps, clip.frame_duration * all(image.size))
    bpy.data.movieclips.remove(clip)
    frames = range(first * clock.every, clock.frames * clock.every, clock.every)
    return Stream(clock, _pictures(image, frames, turns_left(path)))


def _pictures(image: bpy.types.Image, frames: range, turns: int) -> Iterator[Array]:
    width, height = image.size
    factor, values = reduction(width, height), np.empty((height, width, 4), np.float32)
    kept = max(_KEPT_BYTES // (width * height * (16 if image.is_float else 4) or 1), 1)
    for count, frame in enumerate(frames, start=1):
        try:
            image.scale(width, height, frame=frame + 1)  # the one way for a script to choose the frame
            image.pixels.foreach_get(values.ravel())
        except (RuntimeError, TypeError):
            return
        whole_pixels = values.view(np.complex128)[::-factor, ::factor]  # rows run from the bottom
        upright = np.ascontiguousarray(np.rot90(whole_pixels, turns)).view(np.float32)
        if image.is_float:
            upright.clip(0, 1, out=upright)
        upright *= 255.5
        yield upright.astype(np.uint8)
        if count % kept == 0:
            _free_frames(image)


def _free_frames(image: bpy.types.Image) -> None:
    image.buffers_free()
    if sys.platform == "linux":  # glibc would keep the freed memory in pieces too small for the next frames
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
