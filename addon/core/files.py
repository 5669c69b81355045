"""Kinesolve's own files: where the assets are, atomic writing, and versioned JSON."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import KinesolveError

ASSETS = Path(__file__).parents[1] / "assets"


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix that replaces `path` once the block has succeeded."""
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise KinesolveError(f"{path}: cannot be written ({error.strerror}). Choose another folder.") from error


def write_versioned(path: Path, key: str, version: int, content: dict[str, Any]) -> None:
    """Write `{"format_version": version, key: content}`."""
    with atomic(path) as scratch:
        text = json.dumps({"format_version": version, key: content}, indent=2, ensure_ascii=False)
        scratch.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def read_versioned(path: Path, key: str, version: int) -> dict[str, Any]:
    """The content of a file in the layout of `write_versioned`. A file of a later version is refused."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise KinesolveError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise KinesolveError(f"{path.name}: not valid JSON ({error}). Save it again from the panel.") from error
    if not isinstance(document, dict) or not isinstance(document.get(key), dict):
        raise KinesolveError(f'{path.name}: has no "{key}" table. Choose a file that was saved for this purpose.')
    found = document.get("format_version", version)
    if not isinstance(found, int) or found > version:
        raise KinesolveError(f"{path.name}: format version {found} is not known to this release. Update Kinesolve.")
    return document[key]
