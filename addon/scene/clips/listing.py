"""Which actions make up each clip of an imported file. Each importer arranges them in its own way."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from ..compat import curves_of

_LAYER = re.compile(r"(base ?|anim)?layer ?\d*|base ?animation", re.IGNORECASE)
_LONGEST_NAME = 63  # bytes; Blender before 5.0 cuts a name there


@dataclass(frozen=True)
class Binding:
    """An object's part of a clip."""

    owner: bpy.types.Object
    action: bpy.types.Action
    slot: Any = None  # from Blender 4.4


def imported_clips(objects: list[bpy.types.Object]) -> dict[str, list[Binding]]:
    clips: dict[str, list[Binding]] = defaultdict(list)
    for name, binding in list(_in_tracks(objects)) or _in_actions(objects):
        if any(len(curve.keyframe_points) for curve in curves_of(binding.action)):
            clips[name].append(binding)
    short = [_short_name(name, {obj.name for obj in objects}) for name in clips]
    return {brief if short.count(brief) == 1 else name: clips[name] for name, brief in zip(clips, short, strict=True)}


def bind(binding: Binding) -> None:
    animation = binding.owner.animation_data or binding.owner.animation_data_create()
    animation.use_nla, animation.action = False, binding.action
    animation.action_blend_type, animation.action_influence = "REPLACE", 1
    if binding.slot:
        animation.action_slot = binding.slot


def _in_tracks(objects: list[bpy.types.Object]) -> Iterator[tuple[str, Binding]]:
    """glTF: an NLA track for each clip."""
    for obj in (obj for obj in objects if obj.animation_data):
        for track in obj.animation_data.nla_tracks:
            for strip in track.strips:
                yield track.name, Binding(obj, strip.action, getattr(strip, "action_slot", None))


def _in_actions(objects: list[bpy.types.Object]) -> list[tuple[str, Binding]]:
    """An action may fit both layouts, so the one that explains more objects wins."""
    return max(list(_named_after(objects)), list(_in_slots(objects)), key=len)


def _named_after(objects: list[bpy.types.Object]) -> Iterator[tuple[str, Binding]]:
    """The older FBX importer: an action "object|clip" for each object and clip."""
    actions = sorted(bpy.data.actions, key=lambda action: action.session_uid)
    known: dict[str, None] = {}
    for obj in sorted(objects, key=lambda obj: len(obj.name)):
        unused = list(known)
        for action in (action for action in actions if action.name.startswith(f"{obj.name}|")):
            slot, name = next(iter(getattr(action, "slots", ())), None), action.name.removeprefix(f"{obj.name}|")
            if len(action.name.encode()) >= _LONGEST_NAME - 1 and name not in unused:
                name = next((whole for whole in unused if whole.startswith(re.sub(r"\.\d{3}$", "", name))), name)
            known[name], unused = None, [other for other in unused if other != name]
            yield name, Binding(obj, action, slot)


def _in_slots(objects: list[bpy.types.Object]) -> Iterator[tuple[str, Binding]]:
    """The newer FBX importer: an action for each clip, with a slot for each object."""
    for action in bpy.data.actions:
        slots = {slot.identifier: slot for slot in getattr(action, "slots", ())}
        yield from (
            (action.name, Binding(obj, action, slots[key])) for obj in objects if (key := f"OB{obj.name}") in slots
        )


def _short_name(name: str, object_names: Collection[str]) -> str:
    """Without the names of objects and layers: "Armature|Walk|BaseLayer" gives "Walk"."""
    return "|".join(part for part in name.split("|") if part not in object_names and not _LAYER.fullmatch(part)) or name
