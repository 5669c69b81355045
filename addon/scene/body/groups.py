"""The bodies whose actions were solved together, in one space."""

import json
from dataclasses import replace

import bpy

from ...takes.options import LoadOptions
from ..animation.layers import main_action
from ..custom_properties import read_record, write_record
from ..options import changed_load_options
from .armature import bodies
from .performers import read_performer


def assign_group(action: bpy.types.Action, group: str, is_placed: bool, options: LoadOptions) -> None:
    """`is_placed` says that the take shows where the people are, so that they can touch."""
    write_record(action, "group", id=group, is_placed=is_placed, loaded_with=_loaded_with(options))


def group_id(body: bpy.types.Object | None) -> str:
    """Empty for a body that plays a solve of its own."""
    record = read_record(main_action(body), "group") if body else None
    return record["id"] if record else ""


def group_to_rejoin(body: bpy.types.Object, options: LoadOptions) -> str:
    """The body's group, unless a solve with these options would have other frames or axes than the group has."""
    record = read_record(main_action(body), "group")
    return record["id"] if record and record["loaded_with"] == _loaded_with(options) else ""


def _loaded_with(options: LoadOptions) -> str:
    return json.dumps(changed_load_options(replace(options, person=None, names={})))


def is_placed(body: bpy.types.Object) -> bool:
    return bool(group_id(body) and read_record(main_action(body), "group")["is_placed"])


def group_of(scene: bpy.types.Scene, body: bpy.types.Object) -> list[bpy.types.Object]:
    """One body a person, with `body` among them. A copy of a body is not another person."""
    group = group_id(body)
    members = {person_of(other): other for other in bodies(scene)[::-1] if group and group_id(other) == group}
    return [member for _, member in sorted((members | {person_of(body): body}).items())]


def person_of(body: bpy.types.Object) -> str:
    performer = read_performer(body)
    return performer.person if performer else ""
