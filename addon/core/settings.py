"""Options declared once, on frozen dataclasses; the panel's properties and the command line's flags come from them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .errors import KinesolveError

Options = TypeVar("Options")


@dataclass(frozen=True)
class Setting:
    """One option. `kind` is bool, int, float or str. A default of None means that Kinesolve works it out."""

    kind: type
    default: Any
    label: str
    help: str
    choices: Mapping[str, str] | None = None  # value -> label
    bounds: tuple[float, float] = (-math.inf, math.inf)
    is_path: bool = False

    def check(self, name: str, value: Any) -> None:
        """Raise if `value` is not one that this option takes."""
        if value is None and self.default is None:
            return
        if not isinstance(value, (int, float) if self.kind is float else self.kind):
            raise KinesolveError(f"{name}: expected {self.kind.__name__}, got {value!r}.")
        if self.choices and value not in self.choices:
            raise KinesolveError(f"{name}: {value!r} is not one of {', '.join(self.choices)}.")
        if isinstance(value, int | float) and not self.bounds[0] <= value <= self.bounds[1]:
            raise KinesolveError(f"{name}: {value} is outside {self.bounds[0]:g} to {self.bounds[1]:g}.")


def setting(kind: type, default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a dataclass field as an option. `details` are the other fields of `Setting`."""
    return field(default=default, metadata={"setting": Setting(kind, default, label, help, **details)})


def settings_of(options: Any) -> Iterator[tuple[str, Setting, Any]]:
    """Name, declaration and value of every option of a dataclass instance and of the groups nested in it."""
    for entry in fields(options):
        value = getattr(options, entry.name)
        if "setting" in entry.metadata:
            yield entry.name, entry.metadata["setting"], value
        elif is_dataclass(value):
            yield from settings_of(value)


def with_values(options: Options, values: Mapping[str, Any]) -> Options:
    """A copy of `options` with checked `values`, by flat name. Plain fields of the top level are set as given."""
    declared = {name: spec for name, spec, _ in settings_of(options)}
    known = declared.keys() | {entry.name for entry in fields(options)}  # type: ignore[arg-type]
    values = {name: _plain(value) for name, value in values.items()}
    for name, value in values.items():
        if name not in known:
            raise KinesolveError(f"Unknown option {name!r}. The options are {', '.join(sorted(declared))}.")
        if name in declared:
            declared[name].check(name, value)
    return _replaced(options, values)


def _plain(value: Any) -> Any:
    """Paths and numpy's numbers as the built-in types that options are declared with."""
    return str(value) if isinstance(value, Path) else value.item() if isinstance(value, np.generic) else value


def _replaced(options: Any, values: Mapping[str, Any]) -> Any:
    changes = {}
    for entry in fields(options):
        current = getattr(options, entry.name)
        if entry.name in values:
            changes[entry.name] = values[entry.name]
        elif is_dataclass(current) and any(settings_of(current)):
            changes[entry.name] = _replaced(current, values)
    return replace(options, **changes)
