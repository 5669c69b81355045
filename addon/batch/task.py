"""One take's work: the results that it must write."""

import glob
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..core.errors import KinesolveError
from ..core.files import atomic
from .keys import SOLVED, digest
from .options import BatchOptions, named_files
from .records import Record, load_record, relative_source, stamp


@dataclass(frozen=True)
class Task:
    source: Path
    out: Path
    name: str
    options: BatchOptions
    keys: dict[str, str]  # suffix of each result still to be made -> the key of what it is made from

    def path(self, suffix: str) -> Path:
        return self.out / (self.name + suffix)

    def record(self) -> Record:
        return load_record(self.out, self.name)

    def note(self, **changes: Any) -> None:
        replace(self.record(), **changes).save(self.out)

    @contextmanager
    def writing(self, suffix: str) -> Iterator[Path]:
        """Yield a scratch path that becomes the result. Its key is stored first, so a kill leaves no unknown file."""
        path = self.path(suffix)
        with atomic(path) as scratch:
            try:
                yield scratch
            except BaseException:
                remove(scratch)
                raise
            remove(path)
            self.note(files={**self.record().files, path.name: self.keys[suffix]})

    def prepare(self) -> None:
        """Delete the scratch files of a killed run. Raise if a result would overwrite a file of the user's."""
        known, inputs = self.record().files, named_files(self.options).values()
        for path in map(self.path, self.keys):
            if path in inputs or (path.name not in known and path.exists()):
                raise KinesolveError(f"{path}: a result would overwrite this file. Move it, or choose another folder.")
        for scratch in self.out.glob(f".*{glob.escape(self.name)}.*.part*"):
            if re.fullmatch(rf"\.+{re.escape(self.name)}(\.report)?(\.\d+\.part)+\.\w+", scratch.name):
                remove(scratch)
        self.note(error="", stamp=stamp(self.source))

    def failed(self, message: str) -> Record:
        """The take's record with this error. It is also stored, if the folder can be written."""
        record = Record(self.name, relative_source(self.source, self.out), error=message)
        with suppress(KinesolveError):
            earlier = self.record()
            record = replace(record, files=earlier.files) if ".npz" in self.keys else replace(earlier, error=message)
            record.save(self.out)
        return record


def remove(path: Path) -> None:
    """Delete a result, which may be a folder of frames."""
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def plan(source: Path, out: Path, record: Record, options: BatchOptions, keys: dict[str, str], force: bool) -> Task:
    """The task that makes those results of `keys` that are missing or out of date."""
    version = stamp(source)
    wanted = {suffix: digest(key, version) for suffix, key in keys.items()}
    missing = {
        suffix
        for suffix, key in wanted.items()
        if force or record.files.get(record.name + suffix) != key or not (out / (record.name + suffix)).exists()
    }
    if missing.intersection(SOLVED) or not record.solver:
        missing.update(SOLVED)
    return Task(source, out, record.name, options, {suffix: key for suffix, key in wanted.items() if suffix in missing})
