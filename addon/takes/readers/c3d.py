"""C3D points, in Intel, DEC and MIPS byte order, as floats or integers."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...core.arrays import Array
from ...core.errors import TakeError
from ..interpret.units import unit_named
from ..parsing.bounds import check_columns, check_frames
from ..parsing.source import Source
from ..parsing.text import decode
from ..recording import Convention, Recording

_BLOCK = 512
_INTEL, _DEC, _MIPS = 84, 85, 86
_NOT_PLACES = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


@dataclass(frozen=True)
class _Encoding:
    processor: int

    def integers(self, data: bytes | memoryview, kind: str = "u2") -> Array:
        return np.frombuffer(data, (">" if self.processor == _MIPS else "<") + kind)

    def floats(self, data: bytes | memoryview) -> Array:
        if self.processor != _DEC:
            return self.integers(data, "f4")
        words = np.frombuffer(data, "<u4")
        return ((words << 16) | (words >> 16)).view("<f4") / 4  # DEC swaps the halves and biases the exponent by 2


@dataclass(frozen=True)
class _Parameters:
    numbers: dict[str, Array]
    texts: dict[str, list[str]]

    def number(self, name: str, default: float = 0) -> float:
        values = self.numbers.get(name, np.zeros(0))
        return float(values[0]) if len(values) and np.isfinite(values[0]) else default

    def strings(self, name: str) -> list[str]:
        """Lists of over 255 go on in NAME2, NAME3 and so on."""
        strings = list(self.texts.get(name, []))
        for part in count(2):
            if f"{name}{part}" not in self.texts:
                break
            strings += self.texts[f"{name}{part}"]
        return strings


def read(source: Source) -> list[Recording] | None:
    data = source.data
    if len(data) < 4 or data[1] != 0x50 or not data[0] or source.text.data:
        return None
    start = (data[0] - 1) * _BLOCK
    if len(data) < max(start + 4, _BLOCK):
        raise TakeError("is cut short inside its C3D header. Copy or export it again.")
    if data[start + 3] not in (_INTEL, _DEC, _MIPS):
        return None
    encoding = _Encoding(data[start + 3])
    parameters = _read_parameters(data, start + 4, encoding)
    positions = _read_points(data, encoding, parameters)
    labels = parameters.strings("POINT:LABELS")
    labels = [(labels[i] if i < len(labels) else "") or f"*{i + 1}" for i in range(positions.shape[1])]
    recording = Recording(
        "C3D",
        positions,
        tuple(labels),
        fps=round(parameters.number("POINT:RATE") or float(encoding.floats(data[20:24])[0]), 4),
        unit=unit_named("".join(parameters.strings("POINT:UNITS"))),
        convention=Convention("z", handedness="right"),
    )
    computed = {label for group in _NOT_PLACES for label in parameters.strings(f"POINT:{group}")}
    return [recording.tracks([i for i, label in enumerate(labels) if label not in computed])]


def _read_parameters(data: bytes, at: int, encoding: _Encoding) -> _Parameters:
    groups: dict[int, str] = {}
    entries: list[tuple[int, str, int]] = []  # group, name, and where the value is described
    end = min(len(data), at + 2**21)
    while at + 2 < end and data[at] and data[at + 1]:
        length, group = (int(value) for value in np.frombuffer(data, np.int8, 2, at))
        link = at + 2 + abs(length)
        if link + 4 > end:
            raise TakeError("is cut short inside its C3D parameters. Copy or export it again.")
        name = data[at + 2 : link].decode("latin-1").upper()
        if group < 0:
            groups.setdefault(-group, name)
        else:
            entries.append((group, name, link + 2))
        step = int(encoding.integers(data[link : link + 2])[0])
        at = link + step if step else end
    parameters = _Parameters({}, {})
    for group, name, at in entries:
        if groups.get(group) in ("POINT", "TRIAL", "ANALOG"):
            _read_value(data, at, encoding, f"{groups[group]}:{name}", parameters)
    return parameters


def _read_value(data: bytes, at: int, encoding: _Encoding, name: str, into: _Parameters) -> None:
    kind, shape = data[at], tuple(data[at + 2 : at + 2 + data[at + 1]])
    start = at + 2 + len(shape)
    size = int(min(np.prod(shape, dtype=float), 2**16))
    if kind == 0xFF:
        width = max(shape[0], 1) if shape else 1
        cells = (data[offset : offset + width] for offset in range(start, start + size, width))
        into.texts[name] = [decode(cell).strip(" \0") for cell in cells]
    elif kind in (2, 4) and start + size * kind <= len(data):
        into.numbers[name] = (encoding.integers if kind == 2 else encoding.floats)(data[start : start + size * kind])


def _frame_count(header: list[int], parameters: _Parameters) -> int:
    """The header's 16 bits overflow on long takes."""
    frames = header[4] - header[3] + 1
    fields = [parameters.numbers.get(f"TRIAL:ACTUAL_{end}_FIELD", np.zeros(0)) for end in ("START", "END")]
    if all(len(field) == 2 and np.isfinite(field).all() for field in fields):
        first, last = (int(low) + (int(high) << 16) for low, high in fields)
        if last >= 0xFFFF:
            return last - first + 1
    if header[4] == 0xFFFF or frames <= 0:
        return int(max(frames, parameters.number("POINT:LONG_FRAMES"), parameters.number("POINT:FRAMES")))
    return frames


def _read_points(data: bytes, encoding: _Encoding, parameters: _Parameters) -> Array:
    header = encoding.integers(data[:24]).tolist()
    points, frames = header[1] or int(parameters.number("POINT:USED")), _frame_count(header, parameters)
    scale = parameters.number("POINT:SCALE") or float(encoding.floats(data[12:16])[0])
    start = ((header[8] or int(parameters.number("POINT:DATA_START"))) - 1) * _BLOCK
    if points <= 0 or frames <= 0 or start < _BLOCK:
        raise TakeError("is a C3D file with no 3D points. Export it with its marker trajectories.")
    check_columns(points)
    word = 4 if scale < 0 else 2
    # Header and parameters can disagree about the analog samples between frames; the file's length decides.
    analog = (header[2], int(parameters.number("ANALOG:USED")) * header[9])
    strides = [4 * points + samples for samples in analog if samples >= 0]
    room = (len(data) - start) // word
    stride = next((s for s in strides if 0 <= room - s * frames < _BLOCK), strides[0])
    if header[4] == 0xFFFF and frames <= 0xFFFF:
        # The writer found no way to store the count. Zeros pad the last block.
        used = room * word - _BLOCK + len(data[-_BLOCK:].rstrip(b"\0"))
        frames = max(frames, min(math.ceil(used / (stride * word)), room // stride))
    check_frames(frames, 3 * points)
    if stride * frames > room:
        raise TakeError(
            f"is cut short: it holds {max(room // stride, 0)} of its {frames} frames. Copy or export it again."
        )
    body = memoryview(data)[start : start + stride * frames * word]
    words = encoding.floats(body) if scale < 0 else encoding.integers(body, "i2")
    samples = words.reshape(frames, stride)[:, : 4 * points].reshape(frames, points, 4)
    positions = samples[..., :3].astype(float)
    positions *= 1 if scale < 0 else scale
    positions[samples[..., 3] < 0] = np.nan
    return positions
