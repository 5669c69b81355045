"""A file, opened once for all the readers that look at it."""

from pathlib import Path
from typing import Any

from .access import read_bytes
from .bounds import MAX_JSON_BYTES, check_size
from .json_text import is_json, parse_json
from .pickles import holds_arrays, parse_arrays
from .text import Row, Text, as_utf8, decode


class Source:
    """A JSON, pickle or array file is a `document`. Any other is `data`, and also `text` if it is text."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.document: Any = None
        self.data, self.text, self.is_json = b"", Text(b""), False
        data = read_bytes(path)
        if holds_arrays(data):
            self.document = parse_arrays(data)
        elif (utf8 := as_utf8(data)) is None:
            self.data = data
        elif is_json(utf8):
            check_size(len(utf8), "as JSON it is", MAX_JSON_BYTES)
            text = decode(utf8)
            del data, utf8  # the parsed values need the room
            self.document, self.is_json = parse_json(text), True
        else:
            self.data, self.text = utf8, Text(utf8)

    @property
    def head(self) -> list[Row]:
        return self.text.head

    def has(self, *keys: str) -> bool:
        """Whether the document is a mapping with all of these keys."""
        return isinstance(self.document, dict) and all(key in self.document for key in keys)
