"""Pickles, joblib, torch, .npy and .npz files as plain containers and arrays. Nothing in a file is ever run."""

from pathlib import Path
from typing import Any

from ....core.errors import TakeError
from ..access import read_bytes, read_errors
from .containers import holds_arrays, parse_arrays

__all__ = ["holds_arrays", "load_arrays", "parse_arrays"]


def load_arrays(path: Path) -> Any:
    """Tensors, chumpy objects and sparse matrices become arrays, perhaps read-only; object arrays become lists."""
    with read_errors(path):
        data = read_bytes(path)
        if not holds_arrays(data):
            raise TakeError("is not a pickle, .npy, .npz or .pt file. Choose the file as it was downloaded.")
        return parse_arrays(data)
