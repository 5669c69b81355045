"""Changes the mode and the selection, and restores the user's afterwards."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import bpy

from .compat import select_bone


@contextmanager
def object_mode(context: bpy.types.Context) -> Iterator[None]:
    """Run the block in Object mode, then restore the mode, the selection and the active object."""
    context.view_layer.update()  # an object that a script has just removed is still listed, as None
    objects = context.view_layer.objects
    # Keep names, because the block may remove objects.
    selected = [obj.name for obj in objects.selected]
    active, mode = (objects.active.name, objects.active.mode) if objects.active else ("", "OBJECT")
    set_mode(context, "OBJECT")
    try:
        yield
    finally:
        set_mode(context, "OBJECT")
        select_only(context, [objects[name] for name in selected if name in objects])
        objects.active = objects.get(active)
        set_mode(context, mode)


def select_only(context: bpy.types.Context, chosen: Iterable[bpy.types.Object]) -> None:
    """Select exactly these objects, and make the last one active."""
    layer = context.view_layer
    layer.update()  # objects that were just linked have no base to select yet
    for obj in list(layer.objects.selected):
        obj.select_set(False)
    for obj in chosen:
        obj.select_set(True)
        layer.objects.active = obj


def focus(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Select the object, and bring it and its children into view in the 3D Viewport that the user is working in."""
    area = context.area
    if area and area.type == "VIEW_3D" and area.spaces.active.region_3d.view_perspective != "CAMERA":
        select_only(context, [*obj.children, obj])
        with context.temp_override(region=next(region for region in area.regions if region.type == "WINDOW")):
            bpy.ops.view3d.view_selected()
    select_only(context, [obj])


def select_bones(context: bpy.types.Context, armature: bpy.types.Object, names: Sequence[str]) -> None:
    """Select exactly these bones, and put the armature into Pose mode unless it is hidden."""
    if armature.visible_get() and not (armature.mode == "POSE" and context.view_layer.objects.active == armature):
        set_mode(context, "OBJECT")
        select_only(context, [armature])
        set_mode(context, "POSE")
    armature.data.bones.active = armature.data.bones.get(names[0])
    for bone in armature.pose.bones:
        select_bone(bone, bone.name in names)


def set_mode(context: bpy.types.Context, mode: str) -> None:
    """Put the active object, if there is one, into `mode`."""
    active = context.view_layer.objects.active
    if active and active.mode != mode:
        with context.temp_override(active_object=active, object=active):
            bpy.ops.object.mode_set(mode=mode)
