"""`Scene.kinesolve_retarget`, and the bone map that each rig keeps in `Object.kinesolve_bones`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ...retarget.adjustments import OFFSET_JOINTS, Adjustments
from ...retarget.map_file import FORMAT_VERSION, ROLES, bone_label
from ...retarget.options import RetargetOptions
from ..body.armature import is_body
from ..properties.option_groups import option_group, read_options, stable_items, write_options
from ..properties.take import KinesolveLine
from .mapping import automatic_map


def is_rig(obj: bpy.types.Object | None) -> bool:
    return obj is not None and obj.type == "ARMATURE" and not is_body(obj)


def current_rig(context: bpy.types.Context) -> bpy.types.Object | None:
    """The rig chosen in the panel; else the active one; else the scene's only visible one."""
    rigs = [obj for obj in context.scene.objects if is_rig(obj)]
    for rig in (context.scene.kinesolve_retarget.rig, context.view_layer.objects.active):
        if rig in rigs:
            return rig
    visible = [rig for rig in rigs if rig.visible_get()]
    return visible[0] if len(visible) == 1 else None


def retarget_options(scene: bpy.types.Scene) -> RetargetOptions:
    return read_options(scene.kinesolve_retarget.options, RetargetOptions())


def shown_map(rig: bpy.types.Object) -> dict[str, str]:
    """What the panel shows, with every role. Empty if the rig has not been mapped yet."""
    bones = rig.kinesolve_bones
    return {role: getattr(bones, role) for role in ROLES} if bones.format_version else {}


def stored_map(rig: bpy.types.Object) -> dict[str, str] | None:
    """The user's own map. None while it is automatic, so that it keeps up with changes to the rig."""
    return shown_map(rig) if rig.kinesolve_bones.edited else None


def store_map(rig: bpy.types.Object, bone_map: Mapping[str, str], edited: bool) -> None:
    bones = rig.kinesolve_bones
    for role in ROLES:
        setattr(bones, role, bone_map.get(role, ""))
    bones.format_version, bones.edited = FORMAT_VERSION, edited


def stored_adjustments(rig: bpy.types.Object) -> Adjustments:
    bones = rig.kinesolve_bones
    offsets = {joint: tuple(round(angle, 4) for angle in getattr(bones.offsets, joint)) for joint in OFFSET_JOINTS}
    offsets = {joint: degrees for joint, degrees in offsets.items() if any(degrees)}
    return replace(read_options(bones.adjustments, Adjustments()), offsets=offsets)


def store_adjustments(rig: bpy.types.Object, adjustments: Adjustments) -> None:
    write_options(rig.kinesolve_bones.adjustments, adjustments)
    for joint in OFFSET_JOINTS:
        setattr(rig.kinesolve_bones.offsets, joint, adjustments.offsets.get(joint, (0, 0, 0)))


def refresh_map(rig: bpy.types.Object) -> None:
    if not (rig.library or rig.kinesolve_bones.edited):
        store_map(rig, automatic_map(rig), edited=False)


def _rig_changed(settings: Any, context: bpy.types.Context) -> None:
    settings.problem = ""
    settings.warnings.clear()
    if is_rig(settings.rig):
        refresh_map(settings.rig)


def _bone_changed(bones: Any, context: bpy.types.Context) -> None:
    bones.format_version, bones.edited = FORMAT_VERSION, True


KinesolveAdjustments = option_group("KinesolveAdjustments", Adjustments())
KinesolveOffsets = type(
    "KinesolveOffsets",
    (bpy.types.PropertyGroup,),
    {
        "__annotations__": {
            joint: FloatVectorProperty(
                name="Offset",
                description="Degrees that are added to this bone's rotation",
                min=-180,
                max=180,
                step=100,
                options=set(),
            )
            for joint in OFFSET_JOINTS
        }
    },
)
KinesolveBones = type(
    "KinesolveBones",
    (bpy.types.PropertyGroup,),
    {
        "__annotations__": {
            "format_version": IntProperty(),  # 0 until the rig is mapped
            "edited": BoolProperty(),
            "adjustments": PointerProperty(type=KinesolveAdjustments),
            "offsets": PointerProperty(type=KinesolveOffsets),
            **{
                role: StringProperty(
                    name=role.replace("_", " ").title(),
                    description="The rig's bone for this joint. Empty leaves the joint out",
                    update=_bone_changed,
                )
                for role in ROLES
            },
        }
    },
)
KinesolveRetargetOptions = option_group("KinesolveRetargetOptions", RetargetOptions())


def _is_rig_of_scene(group: Any, obj: bpy.types.Object) -> bool:
    return is_rig(obj) and group.id_data in obj.users_scene


class KinesolveRole(bpy.types.PropertyGroup):
    """The character of the person called `name`."""

    rig: PointerProperty(
        name="Character", description="The rig that plays this person", type=bpy.types.Object, poll=_is_rig_of_scene
    )


class KinesolveRetarget(bpy.types.PropertyGroup):
    rig: PointerProperty(
        name="Rig",
        description="Your own armature, which gets the motion as a new action",
        type=bpy.types.Object,
        poll=_is_rig_of_scene,
        update=_rig_changed,
    )
    roles: CollectionProperty(type=KinesolveRole)
    options: PointerProperty(type=KinesolveRetargetOptions)
    offset_joint: EnumProperty(
        name="Offset",
        description="The bone whose rotation offset is shown",
        items=stable_items((joint, bone_label(joint), "") for joint in OFFSET_JOINTS),
        default="left_shoulder",
    )
    problem: StringProperty()  # why the last run failed
    warnings: CollectionProperty(type=KinesolveLine)


CLASSES = (
    KinesolveAdjustments,
    KinesolveOffsets,
    KinesolveBones,
    KinesolveRetargetOptions,
    KinesolveRole,
    KinesolveRetarget,
)


def register() -> None:
    bpy.types.Scene.kinesolve_retarget = PointerProperty(type=KinesolveRetarget)
    bpy.types.Object.kinesolve_bones = PointerProperty(type=KinesolveBones)


def unregister() -> None:
    del bpy.types.Object.kinesolve_bones
    del bpy.types.Scene.kinesolve_retarget
