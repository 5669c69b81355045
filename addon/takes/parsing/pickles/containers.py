"""The files that wrap pickles and arrays: .npy, .npz, and torch's old and new formats."""

import re
import zipfile
from io import BytesIO
from typing import Any

import numpy as np

from ....core.arrays import Array
from ....core.errors import TakeError
from ..access import DamageError, check_unpacked
from . import builders
from .machine import Machine, check_plain

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"
_OLD_TORCH = b"\x8a\x0al\xfc\x9cF\xf9 j\xa8P\x19"
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\([dl]p\d+\n|[}\]]q[\x00\x01]|c[\w.]+\n\w+\n[p(q]")


def holds_arrays(data: bytes) -> bool:
    return data.startswith((_NPY, _ZIP)) or bool(_PICKLE.match(data[:200]))


def parse_arrays(data: bytes) -> Any:
    size = len(data)
    if data.startswith(_ZIP):
        members = _unzip(data)
        content, size = _archive(members), sum(map(len, members.values()))
    elif data.startswith(_NPY):
        content = _npy(data)
    else:
        content = _old_torch(data) if _OLD_TORCH in data[:32] else Machine(BytesIO(data), _old_torch).run()
    check_plain(content, size)
    return content


def _npy(data: bytes) -> Any:
    start = 10 if data[6] == 1 else 12
    stop = start + int.from_bytes(data[8:start], "little")
    fields = re.fullmatch(
        r"\{'descr': *(.*?), *'fortran_order': *(True|False), *'shape': *\(([\d, L]*)\),? *\}\s*",
        data[start : min(stop, 1000)].decode("latin-1"),
    )
    if not data.startswith(_NPY) or not fields:
        raise DamageError("an array's header is not valid")
    dtype = builders.plain_dtype(fields[1].strip("'"))
    if dtype.hasobject:
        return Machine(BytesIO(data[stop:]), _old_torch).run()
    shape = tuple(map(int, re.findall(r"\d+", fields[3])))
    buffer = memoryview(data)[stop : stop + builders.element_count(shape) * dtype.itemsize]
    return builders.array_from(buffer, dtype, shape, "F" if fields[2] == "True" else "C")


def _unzip(data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(BytesIO(data)) as archive:
        entries = archive.infolist()
        if any(entry.filename.startswith("xl/") or entry.filename == "content.xml" for entry in entries):
            raise TakeError("is a spreadsheet workbook. Save the sheet as CSV.")
        is_readable = all(entry.compress_type in (0, 8) and not entry.flag_bits & 1 for entry in entries)
        if not is_readable or not any(entry.filename.endswith((".npy", "data.pkl")) for entry in entries):
            raise TakeError("is a zip archive, not a take. Unpack it and choose the file inside.")
        check_unpacked(sum(entry.file_size for entry in entries), len(data))
        return {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}


def _archive(members: dict[str, bytes]) -> Any:
    main = next((name for name in members if name.endswith("data.pkl")), None)
    if main is None:
        return {name.removesuffix(".npy"): _npy(data) for name, data in members.items() if name.endswith(".npy")}
    storages: dict[str, Array] = {}

    def storage(reference: tuple[Any, ...]) -> Array:
        kind, key = reference[1].text, _storage_key(reference)
        if key not in storages:
            storages[key] = _storage_values(kind, members[f"{main.removesuffix('.pkl')}/{key}"])
        return storages[key]

    return Machine(BytesIO(members[main]), _old_torch, storage).run()


def _storage_key(reference: tuple[Any, ...]) -> str:
    return str(builders.checked_key(reference[2]))


def _storage_values(kind: str, buffer: bytes) -> Array:
    values = np.frombuffer(buffer, builders.STORAGES[kind])
    return (values.astype(np.uint32) << 16).view(np.float32) if "BFloat16" in kind else values


def _old_torch(data: bytes) -> Any:
    """Torch's old format: five pickles (three headers, the content, the storage keys), then the raw storages."""
    stream = BytesIO(data)
    storages: dict[str, tuple[str, Array]] = {}

    def storage(reference: tuple[Any, ...]) -> Array:
        kind, key, count = reference[1].text, _storage_key(reference), reference[4]
        if key not in storages:
            if not 0 <= count <= len(data):
                raise EOFError("a tensor is longer than the file")
            storages[key] = kind, np.zeros(count, _storage_values(kind, b"").dtype)
        return storages[key][1]

    *_, content, keys = (Machine(stream, storage=storage).run() for _ in range(5))
    for key in keys:
        kind, values = storages[builders.checked_key(key)]
        length = int.from_bytes(stream.read(8), "little") * np.dtype(builders.STORAGES[kind]).itemsize
        values[:] = _storage_values(kind, stream.read(length)).reshape(values.shape)
    return content
