"""A file or folder, opened once for all the readers that look at it."""

import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import TakeError
from .access import read_bytes
from .bounds import MAX_JSON_BYTES, MAX_NESTING, check_nesting, check_size
from .pickles import holds_arrays, parse_arrays
from .text import Row, Text, as_utf8, decode

_FILLER = r"(?:[\s,]|//[^\n]*|```\w*)*+"  # between values: also comments, and a fence copied along with the text
_JSON_START = re.compile(_FILLER.encode() + rb"""(\{\s*["'}]|\[\s*[-\d\[\]{"nN])""")


class Source:
    """`document` is the content of a JSON, pickle or array file; `text` that of any other text file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = read_bytes(path)
        self._is_arrays = holds_arrays(self.data)
        utf8 = None if self._is_arrays else as_utf8(self.data)
        self.data = self.data if utf8 is None else utf8
        self.is_json = utf8 is not None and bool(_JSON_START.match(utf8[:4096]))
        self.text = Text(b"" if utf8 is None or self.is_json else utf8)

    @property
    def head(self) -> list[Row]:
        return self.text.head

    @cached_property
    def document(self) -> Any:
        if self._is_arrays:
            return parse_arrays(self.data)
        return _parse_json(self.data) if self.is_json else None

    def has(self, *keys: str) -> bool:
        """Whether the document is a mapping with all of these keys."""
        return isinstance(self.document, dict) and all(key in self.document for key in keys)


def _parse_json(data: bytes) -> Any:
    """One value; or, for a log with a value on each line, the list of them."""
    check_size(len(data), "as JSON it is", MAX_JSON_BYTES)
    text, decoder, values, position = decode(data).rstrip(), json.JSONDecoder(strict=False), [], 0
    filler = re.compile(_FILLER)
    try:
        while (position := filler.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except RecursionError:
        check_nesting(MAX_NESTING + 1)
    except json.JSONDecodeError as error:
        cause = "is not valid JSON" if re.search(r"[\]}]", text[error.pos :]) else "is cut short"
        raise TakeError(
            f"{cause} (line {error.lineno}, column {error.colno}: {error.msg}). Export it again."
        ) from error
    return values[0] if len(values) == 1 else values
