"""Makes Blender properties from the options of `core.settings`, and reads the options back from them.

An option whose default is None is automatic: a text is then empty, a choice is on "Automatic", and a number or a
switch has a second property, `<name>_auto`, that goes off when the value is set.
"""

import zlib
from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ...core.settings import Options, Setting, settings_of, with_values
from ..compat import PATH_OPTIONS

Update = Callable[[Any, bpy.types.Context], None]
_AUTOMATIC = "AUTOMATIC"
_LARGEST = 2**31 - 1


def option_properties(defaults: Any, update: Update | None = None, as_arguments: bool = False) -> dict[str, Any]:
    """Annotations for a property group. With `as_arguments`, they are an operator's hidden arguments."""
    flags = {"SKIP_SAVE", "HIDDEN"} if as_arguments else set()
    properties = {}
    for name, spec, value in settings_of(defaults):
        common = {"name": spec.label, "description": spec.help, "options": flags}
        if _has_switch(spec):
            properties[f"{name}_auto"] = bpy.props.BoolProperty(
                name="Automatic", description=f"Let Kinesolve work out: {spec.label}", default=True, options=flags,
                **_on_change(update),
            )  # fmt: skip
        properties[name] = _property(spec, value, common | _on_change(_manual(name) if _has_switch(spec) else update))
    return properties


def option_group(name: str, defaults: Any, update: Update | None = None) -> type:
    """A property group, ready to register, for an instance of an options dataclass."""
    return type(name, (bpy.types.PropertyGroup,), {"__annotations__": option_properties(defaults, update)})


def read_options(group: Any, defaults: Options) -> Options:
    """`defaults` with the values of `group`, checked."""
    return with_values(defaults, {name: _read(group, name, spec) for name, spec, _ in settings_of(defaults)})


def write_options(group: Any, options: Any) -> None:
    """The inverse of `read_options`."""
    for name, spec, value in settings_of(options):
        if value is not None:
            setattr(group, name, value)
        elif _has_switch(spec):
            group.property_unset(name)
            setattr(group, f"{name}_auto", True)
        else:
            setattr(group, name, _AUTOMATIC if spec.choices else "")


def suggest(group: Any, **values: float) -> None:
    """Set the value that an automatic option starts with when the user turns Automatic off."""
    for name, value in values.items():
        if getattr(group, f"{name}_auto"):
            setattr(group, name, value)
            setattr(group, f"{name}_auto", True)


def draw_options(layout: bpy.types.UILayout, group: Any, defaults: Any, names: Iterable[str] | None = None) -> None:
    """Draw the options of `defaults`, or only those in `names`."""
    declared = {name: spec for name, spec, _ in settings_of(defaults)}
    column = layout.column()
    column.use_property_split = True
    column.use_property_decorate = False
    for name in declared if names is None else names:
        spec = declared[name]
        if not _has_switch(spec):
            hint = {"placeholder": "Automatic"} if spec.kind is str and not (spec.choices or spec.is_path) else {}
            column.prop(group, name, **hint)
        elif getattr(group, f"{name}_auto"):
            column.row(heading=spec.label).prop(group, f"{name}_auto")
        else:
            row = column.row(align=True)
            row.prop(group, name)
            row.prop(group, f"{name}_auto", text="", icon="X")


def stable_items(items: Iterable[tuple[str, str, str]]) -> list[tuple[str, str, str, int]]:
    """Enum items numbered by their identifier: a .blend stores the number, so later releases can add and reorder."""
    # 23 bits, because buttons hold the number as a float.
    return [(key, label, help, zlib.crc32(key.encode()) % 2**23) for key, label, help in items]


def _has_switch(spec: Setting) -> bool:
    return spec.default is None and spec.kind is not str


def _on_change(update: Update | None) -> dict[str, Update]:
    return {"update": update} if update else {}


def _manual(name: str) -> Update:
    return lambda group, context: setattr(group, f"{name}_auto", False)


def _property(spec: Setting, value: Any, common: dict[str, Any]) -> Any:
    if spec.choices:
        choices = {_AUTOMATIC: "Automatic", **spec.choices} if spec.default is None else spec.choices
        items = stable_items((key, label, "") for key, label in choices.items())
        return bpy.props.EnumProperty(items=items, default=_AUTOMATIC if value is None else value, **common)
    if spec.is_path:
        common = common | {"subtype": "FILE_PATH", "options": common["options"] | PATH_OPTIONS}
    if spec.kind is str:
        return bpy.props.StringProperty(default=value or "", **common)
    if spec.kind is bool:
        return bpy.props.BoolProperty(default=bool(value), **common)
    low, high = (spec.kind(min(max(end, -_LARGEST), _LARGEST)) for end in spec.bounds)
    common = common | {"min": low, "max": high, "default": spec.kind(min(max(value or 0, low), high))}
    if spec.kind is int:
        return bpy.props.IntProperty(**common)
    return bpy.props.FloatProperty(subtype="FACTOR" if (low, high) == (0, 1) else "NONE", **common)


def _read(group: Any, name: str, spec: Setting) -> Any:
    value = getattr(group, name)
    if _has_switch(spec) and getattr(group, f"{name}_auto"):
        return None
    if spec.kind is float:
        return float(f"{value:.7g}")  # round away the error of single precision
    if spec.kind is str and value in ("", _AUTOMATIC):  # an enum reads as "" if a later release chose its value
        return spec.default
    return bpy.path.abspath(value) if spec.is_path else value
