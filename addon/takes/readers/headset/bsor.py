"""Beat Saber replays in the open BSOR format."""

import struct

import numpy as np

from ....core.errors import TakeError
from ...parsing.source import Source
from ...recording import Convention, Recording
from ...vocabulary import DEVICES

_MAGIC = struct.pack("<i", 0x442D3D69)
_FRAME = np.dtype([("time", "<f4"), ("fps", "<i4"), ("devices", "<f4", (3, 7))])
_PLAYER_NAME = 4
_SETTINGS = struct.Struct("<17xfBi")  # other settings, the practice speed, then the frames' block number and count
_SPEED_MODIFIERS = {b"SS": 0.85, b"FS": 1.2, b"SF": 1.5}


def read(source: Source) -> list[Recording] | None:
    data = source.data
    if not data.startswith(_MAGIC):
        return None
    if data[4] != 1:
        raise TakeError(f"is a BSOR file of version {data[4]}, and only version 1 is known. Update Kinesolve.")
    at = 6
    for index in range(13):
        at = _after_string(data, at)
        if index == _PLAYER_NAME:  # some recorders count its characters instead of its bytes
            at = next((end for end in range(at, at + 200) if data[end + 1 : end + 4] == bytes(3)), at)
    modifiers = _after_string(data, _after_string(data, at + 4))  # after the score, the mode and the environment
    at = _after_string(data, modifiers)
    practice_speed, block, frames = _SETTINGS.unpack_from(data, at)
    speed = _song_speed(data[modifiers + 4 : at], practice_speed)
    at += _SETTINGS.size
    if block != 1 or not 0 <= frames * _FRAME.itemsize <= len(data) - at:
        raise TakeError("is a BSOR replay that is cut short or damaged. Download or copy it again.")
    rows = np.frombuffer(data, _FRAME, frames, at)
    devices = rows["devices"].astype(float)
    unity = Convention("y", sure_of_up=True, handedness="left", runtime=True)
    return [
        Recording(
            "Beat Saber replay",
            devices[..., :3],
            DEVICES,
            np.roll(devices[..., 3:], 1, axis=-1),
            times=rows["time"].astype(float) / speed,
            unit="m",
            convention=unity,
            assumptions={}
            if speed == 1
            else {"speed": f"the song ran at {speed:g} times its speed (stored in the file)"},
        )
    ]


def _song_speed(modifiers: bytes, practice_speed: float) -> float:
    """Seconds of song in one real second. A replay's clock is the song's. Outside practice, its speed is 0."""
    if 0.01 < practice_speed < 100:
        return practice_speed
    return next((_SPEED_MODIFIERS[name] for name in modifiers.split(b",") if name in _SPEED_MODIFIERS), 1.0)


def _after_string(data: bytes, at: int) -> int:
    return at + 4 + struct.unpack_from("<I", data, at)[0]
