"""JSON and JSON Lines, parsed in little memory."""

import json
import math
import re
import struct
from typing import Any

from ...core.errors import TakeError
from ...core.files import strict_json
from .bounds import MAX_NESTING, check_nesting

_FILLER = r"(?:[\s,]|//[^\n]*|```\w*)*+"  # may stand between values: spaces, comments and Markdown fences
_START = re.compile(_FILLER.encode() + rb"""(\{\s*["'}]|\[\s*[-\d\[\]{"nN])""")
_LANDMARK_KEYS = {"x", "y", "z", "visibility", "presence"}
_DOUBLES = struct.Struct("4d")


class Landmark(bytes):
    """x, y, z and perhaps visibility, as four doubles. As dicts, an hour of video would take gigabytes."""

    __slots__ = ()
    KEYS = ("x", "y", "z", "visibility")

    def unpacked(self) -> dict[str, float]:
        return {
            key: value for key, value in zip(self.KEYS, _DOUBLES.unpack(self), strict=True) if not math.isnan(value)
        }


def _packed(entries: dict[str, Any]) -> Any:
    if not entries.keys() <= _LANDMARK_KEYS:
        return entries
    try:
        return Landmark(_DOUBLES.pack(entries["x"], entries["y"], entries["z"], entries.get("visibility", math.nan)))
    except (KeyError, struct.error):  # not three numbers, so not a landmark
        return entries


def is_json(data: bytes) -> bool:
    return bool(_START.match(data[:4096]))


def parse_json(text: str) -> Any:
    """One value; or, for a log with a value on each line, the list of them."""
    decoder, filler, values, position = json.JSONDecoder(object_hook=_packed, strict=False), re.compile(_FILLER), [], 0
    try:
        while (position := filler.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except RecursionError:
        check_nesting(MAX_NESTING + 1)
    except json.JSONDecodeError as error:
        if (cleaned := strict_json(text)) != text:
            return parse_json(cleaned)
        cause = "is not valid JSON" if re.compile(r"[\]}]").search(text, error.pos) else "is cut short"
        raise TakeError(f"{cause} at line {error.lineno}, column {error.colno}. Export it again.") from error
    return values[0] if len(values) == 1 else values
