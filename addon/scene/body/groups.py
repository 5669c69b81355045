"""The bodies whose actions were solved together, in one space."""

import bpy

from ..animation.layers import main_action
from ..custom_properties import read_record, write_record
from .armature import bodies
from .performers import read_performer


def assign_group(action: bpy.types.Action, group: str, is_placed: bool) -> None:
    """`is_placed` says that the take shows where the people are, so that they can touch."""
    write_record(action, "group", id=group, is_placed=is_placed)


def group_id(body: bpy.types.Object | None) -> str:
    """Empty for a body that plays a solve of its own."""
    record = read_record(main_action(body), "group") if body else None
    return record["id"] if record else ""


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
