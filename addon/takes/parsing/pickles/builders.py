"""The allow-list of objects that a pickle may create.

numpy's own unpickling trusts its input with raw pointers, so arrays are rebuilt here from checked parts.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.errors import TakeError
from ..access import DamageError
from ..bounds import check_size

_MAX_SPARSE_VALUES = 50_000_000
_RENAMED = (
    ("numpy._core", "numpy.core"), ("__builtin__", "builtins"), ("copy_reg", "copyreg"), ("sklearn.externals.", ""),
    ("sparse._", "sparse."), ("_array", "_matrix"),
)  # fmt: skip
STORAGES = {
    "torch.FloatStorage": "<f4", "torch.DoubleStorage": "<f8", "torch.HalfStorage": "<f2", "torch.LongStorage": "<i8",
    "torch.IntStorage": "<i4", "torch.ShortStorage": "<i2", "torch.CharStorage": "i1", "torch.ByteStorage": "u1",
    "torch.BoolStorage": "?", "torch.BFloat16Storage": "<u2",
}  # fmt: skip
JOBLIB_ARRAY = "joblib.numpy_pickle.NumpyArrayWrapper"
TORCH_BYTES = "torch.storage._load_from_bytes"


@dataclass(frozen=True)
class Name:
    """A class or function that a pickle refers to. It is never imported."""

    text: str


@dataclass(eq=False)
class PendingObject:
    """A placeholder for an object whose state comes later in the pickle."""

    name: str
    arguments: tuple[Any, ...] = ()
    slots: list[int] = field(default_factory=list)  # where the pickle's memo holds it


def allowed(module: str, attribute: str) -> Name:
    text = f"{module}.{attribute}"
    for old, new in _RENAMED:
        text = text.replace(old, new)
    if not any(text in table for table in (CALLS, STATES, STORAGES, _INERT)):
        raise refusal(f"{module}.{attribute}"[:80])
    return Name(text)


def refusal(what: str) -> TakeError:
    return TakeError(
        f"asks for {what!r}, which is not plain data, so it was not opened. Save only arrays, lists, dicts."
    )


def checked_key(key: Any) -> Any:
    """Hashing a deeply nested tuple would overflow the C stack."""
    parts = key if isinstance(key, tuple) and len(key) < 16 else (key,)
    if not all(part is None or isinstance(part, str | bytes | int | float) for part in parts):
        raise DamageError("a key is neither text nor a number")
    return key


def plain_dtype(code: Any) -> np.dtype:
    if not isinstance(code, str) or not re.fullmatch(r"[<>|=]?[biufUSO]\d{0,5}", code):
        raise refusal(f"an array of type {code[:20] if isinstance(code, str) else 'record'}")
    return np.dtype(re.sub(r"O\d*", "O", code))


def element_count(shape: Any) -> int:
    if len(shape) > 32 or not all(isinstance(extent, int) and extent >= 0 for extent in shape):
        raise DamageError("an array's shape is not valid")
    check_size(math.prod(max(extent, 1) for extent in shape), "an array in it is")
    return math.prod(shape)


def array_from(buffer: Any, dtype: np.dtype, shape: Any, order: str = "C") -> Array:
    """A view of `buffer`, which must be of exactly the right length."""
    buffer = buffer.encode("latin-1") if isinstance(buffer, str) else buffer  # Python 2 kept bytes in strings
    if not isinstance(buffer, bytes | bytearray | memoryview) or not isinstance(dtype, np.dtype):
        raise DamageError("an array has no data")
    if len(buffer) != element_count(shape) * dtype.itemsize:
        raise EOFError("an array is shorter than its shape says")
    values = np.frombuffer(buffer, dtype) if len(buffer) else np.zeros(0, dtype)
    return values.reshape(shape, order="F" if order == "F" else "C")


def _scalar(dtype: np.dtype, buffer: Any) -> Any:
    return array_from(buffer, dtype, ()).item() if buffer else ""


def _tensor(storage: Array, offset: int, shape: Any, strides: Any, *_: Any) -> Array:
    """The constructor checks that the view stays inside the storage."""
    if not element_count(shape):
        return np.zeros(shape)
    if not isinstance(storage, np.ndarray) or not all(0 <= step <= storage.size for step in (offset, *strides)):
        raise DamageError("a tensor lies outside its storage")
    size = storage.itemsize
    return np.ndarray(shape, storage.dtype, storage, offset * size, [step * size for step in strides])


def _sequence(items: Any = ()) -> list[Any]:
    if not isinstance(items, list | tuple):
        raise DamageError("a container is made from something that is not a list")
    return list(items)


def _mapping(pairs: Any = ()) -> dict[Any, Any]:
    return {checked_key(key): value for key, value in (pairs.items() if isinstance(pairs, dict) else _sequence(pairs))}


def _dtype(pending: PendingObject, state: Any) -> np.dtype:
    return plain_dtype(state[1] + pending.arguments[0])


def _array(_: PendingObject, state: Any) -> Any:
    shape, dtype, fortran, data = state[-4:]
    if not dtype.hasobject:
        return array_from(data, dtype, shape, "F" if fortran else "C")
    if len(data) != element_count(shape):
        raise EOFError("an array is shorter than its shape says")
    if not data:
        return []
    boxes = np.empty(len(data), dtype=object)
    for index, item in enumerate(_sequence(data)):
        boxes[index] = item
    return boxes.reshape(shape).tolist()


def _part(state: Any, key: str | int) -> Array:
    if not isinstance(state[key], np.ndarray):
        raise DamageError(f"{key} is not an array")
    return state[key]


def _chumpy_selection(_: PendingObject, state: Any) -> Array:
    return _part(state, "a").ravel()[_part(state, "idxs")].reshape(state.get("preferred_shape") or -1)


def _sparse(pending: PendingObject, state: Any) -> Array:
    shape = state["_shape" if "_shape" in state else "shape"]
    if element_count(shape) > _MAX_SPARSE_VALUES:
        raise DamageError("a sparse matrix is too large")
    dense, values = np.zeros(shape), _part(state, "data")
    if "coo" in pending.name:
        holder, keys = (state["coords"], (0, 1)) if "coords" in state else (state, ("row", "col"))
        at = tuple(_part(holder, key) for key in keys)
    else:
        major = np.searchsorted(_part(state, "indptr"), np.arange(len(values)), side="right") - 1
        at = (major, _part(state, "indices"))[:: 1 if "csr" in pending.name else -1]
    np.add.at(dense, at, values)
    return dense


CALLS: dict[str, Callable[..., Any]] = {
    "numpy.core.multiarray._reconstruct": lambda *_: PendingObject("numpy.ndarray"),
    "numpy.core.multiarray.scalar": _scalar,
    "numpy.core.numeric._frombuffer": lambda buffer, dtype, shape, order, *_: array_from(buffer, dtype, shape, order),
    "_codecs.encode": lambda text, _: text.encode("latin-1"),
    "builtins.bytes": lambda: b"",
    "builtins.dict": _mapping,
    "collections.OrderedDict": _mapping,
    "collections.defaultdict": lambda *_: {},
    "easydict.EasyDict": _mapping,
    "builtins.list": _sequence,
    "builtins.set": _sequence,
    "builtins.frozenset": _sequence,
    "torch.Size": _sequence,
    "torch._utils._rebuild_tensor": _tensor,
    "torch._utils._rebuild_tensor_v2": _tensor,
    "torch._utils._rebuild_parameter": lambda tensor, *_: tensor,
}
"""Called with a pickle's arguments."""

STATES: dict[str, Callable[[PendingObject, Any], Any]] = {
    "numpy.dtype": _dtype,
    "numpy.ndarray": _array,
    "chumpy.ch.Ch": lambda _, state: _part(state, "x"),
    "chumpy.reordering.Select": _chumpy_selection,
    "argparse.Namespace": lambda _, state: _mapping(state),
    **{f"scipy.sparse.{kind}.{kind}_matrix": _sparse for kind in ("csc", "csr", "coo")},
}
"""Called with the state that a pickle gives to a new object."""

_INERT = (
    JOBLIB_ARRAY, TORCH_BYTES, "copyreg._reconstructor", "numpy.matrix", "numpy.memmap", "builtins.object",
    "builtins.int", "builtins.float",
)  # fmt: skip
