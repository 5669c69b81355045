"""Beat Saber replays in the open BSOR format."""

import struct

import numpy as np

from ...core.errors import TakeError
from ..parsing.source import Source
from ..recording import Convention, Recording
from ..vocabulary import DEVICES

_MAGIC = struct.pack("<i", 0x442D3D69)
_FRAME = np.dtype([("time", "<f4"), ("fps", "<i4"), ("devices", "<f4", (3, 7))])
_PLAYER_NAME = 4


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
    at = _after_string(data, _after_string(data, _after_string(data, at + 4))) + 21  # the score, and the settings
    block, frames = struct.unpack_from("<Bi", data, at)
    if block != 1 or not 0 <= frames * _FRAME.itemsize <= len(data) - at - 5:
        raise TakeError("is a BSOR replay that is cut short or damaged. Download or copy it again.")
    rows = np.frombuffer(data, _FRAME, frames, at + 5)
    devices = rows["devices"].astype(float)
    unity = Convention("y", sure_of_up=True, handedness="left", runtime=True)
    return [
        Recording(
            "Beat Saber replay",
            devices[..., :3],
            DEVICES,
            np.roll(devices[..., 3:], 1, axis=-1),
            times=rows["time"].astype(float),
            unit="m",
            convention=unity,
        )
    ]


def _after_string(data: bytes, at: int) -> int:
    return at + 4 + struct.unpack_from("<I", data, at)[0]
