"""Checks that rendered files are whole. Blender reports success even when a full disk has cut them off."""

import struct
from pathlib import Path

_PNG_END = b"IEND\xaeB`\x82"


def is_complete(path: Path) -> bool:
    return _is_whole_mp4(path) if path.suffix == ".mp4" else _is_whole_png(path)


def _is_whole_png(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(_PNG_END), 0))
        return file.read() == _PNG_END


def _is_whole_mp4(path: Path) -> bool:
    """The top-level boxes must fill the file exactly, and include the index, which is written last."""
    kinds, position, size = set(), 0, path.stat().st_size
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            length, kind, long_length = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
            length = long_length if length == 1 else length
            if length < 8:
                return False
            kinds.add(kind)
            position += length
    return position == size and kinds >= {b"moov", b"mdat"}
