"""Everything that differs between Blender 4.2 and the newest release."""

from typing import Any

import bpy

_HAS_SLOTS = bpy.app.version >= (4, 4)

PATH_OPTIONS = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
"""The `options` with which a path property accepts `//`."""

EEVEE = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"


def new_curve(action: bpy.types.Action, data_path: str, index: int, group: str) -> bpy.types.FCurve:
    """An empty curve in an action for one object."""
    if not _HAS_SLOTS:
        return action.fcurves.new(data_path, index=index, action_group=group)
    if not action.slots:
        slot = action.slots.new("OBJECT", "Body")
        action.layers.new("Layer").strips.new(type="KEYFRAME").channelbags.new(slot)
    bag = action.layers[0].strips[0].channelbags[0]
    curve = bag.fcurves.new(data_path, index=index)
    if group:
        curve.group = bag.groups.get(group) or bag.groups.new(group)
    return curve


def curves_of(action: bpy.types.Action, owner: bpy.types.Object | None = None) -> list[bpy.types.FCurve]:
    """The action's curves; only those that move `owner`, if it plays an action that several objects share."""
    if not _HAS_SLOTS:
        return list(action.fcurves)
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    if owner and action_of(owner) == action:
        bags = [bag for bag in bags if bag.slot_handle == owner.animation_data.action_slot_handle]
    return [curve for bag in bags for curve in bag.fcurves]


def action_of(owner: bpy.types.Object) -> bpy.types.Action | None:
    return owner.animation_data.action if owner.animation_data else None


def assign_action(owner: bpy.types.Object, action: bpy.types.Action | None) -> None:
    """Play `action`. The one that it displaces gets a fake user, so that saving does not drop it."""
    animation = owner.animation_data or owner.animation_data_create()
    if animation.use_tweak_mode:
        animation.use_tweak_mode = False
    if animation.action:
        animation.action.use_fake_user = True
    animation.action = action
    if _HAS_SLOTS and action and not animation.action_slot:
        animation.action_slot = next(iter(animation.action_suitable_slots), None)


def node_tree_of(owner: bpy.types.Material | bpy.types.World) -> bpy.types.NodeTree:
    """The shader nodes of a new material or world."""
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    return owner.node_tree


def compositor_of(scene: bpy.types.Scene) -> bpy.types.NodeTree | None:
    return scene.compositing_node_group if bpy.app.version >= (5, 0) else scene.node_tree


def new_compositor(scene: bpy.types.Scene) -> tuple[bpy.types.NodeTree, bpy.types.NodeSocket]:
    """An empty compositor for the scene, and the socket that takes its result."""
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
        scene.node_tree.nodes.clear()
        return scene.node_tree, scene.node_tree.nodes.new("CompositorNodeComposite").inputs[0]
    tree = scene.compositing_node_group = bpy.data.node_groups.new("Compositor", "CompositorNodeTree")
    tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
    return tree, tree.nodes.new("NodeGroupOutput").inputs[0]


def strips_of(editor: bpy.types.SequenceEditor) -> Any:
    return editor.strips if bpy.app.version >= (4, 4) else editor.sequences


def set_file_format(settings: bpy.types.ImageFormatSettings, file_format: str) -> None:
    if bpy.app.version >= (5, 0):
        settings.media_type = "VIDEO" if file_format == "FFMPEG" else "IMAGE"
    settings.file_format = file_format


def select_bone(bone: bpy.types.PoseBone, selected: bool) -> None:
    (bone if bpy.app.version >= (5, 0) else bone.bone).select = selected
