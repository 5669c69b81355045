"""A stream sent through a pipe, from the background Blender that decodes it."""

import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from ...core.arrays import Array
from .stream import Clock, Stream

_MARK = b"KINESOLVE PICTURES\n"  # Blender prints its own lines first
_CLOCK, _SIZE = struct.Struct("<dqq"), struct.Struct("<ii")


def send(stream: Stream, pipe: IO[bytes]) -> None:
    pipe.write(_MARK + _CLOCK.pack(stream.clock.fps, stream.clock.frames, stream.clock.every))
    for picture in stream.pictures:
        pipe.write(_SIZE.pack(*picture.shape[:2]))
        pipe.write(picture.data)
    pipe.write(_SIZE.pack(0, 0))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Stream:
    """The stream that `send` wrote. It raises `EOFError` where the sender stopped early."""
    if not any(line.endswith(_MARK) for line in pipe):
        raise EOFError
    return Stream(Clock(*_CLOCK.unpack(_read(pipe, _CLOCK.size))), _pictures(pipe))


def _pictures(pipe: IO[bytes]) -> Iterator[Array]:
    while (size := _SIZE.unpack(_read(pipe, _SIZE.size))) != (0, 0):
        yield np.frombuffer(_read(pipe, size[0] * size[1] * 4), np.uint8).reshape(*size, 4)


def _read(pipe: IO[bytes], count: int) -> bytes:
    if len(data := pipe.read(count)) < count:
        raise EOFError
    return data
