"""Makes a body that was solved onto again show its new motion, at the right size."""

import math
from collections.abc import Iterator

import bpy

from ..animation.playback import show_action
from ..custom_properties import read_record, write_record
from .armature import skins_of, unit_length

_USUAL_UNITS = (1000, 100, 10, 1, 0.3048, 0.1, 0.0254, 0.01, 0.001)  # metres


def show_reused_body(context: bpy.types.Context, body: bpy.types.Object) -> list[str]:
    """Returns a sentence for each thing that had to change."""
    notes = [*show_action(body), *_end_solo(body), *_follow_unit_scale(context.scene, body), *_reveal(context, body)]
    context.view_layer.update()
    return notes


def _end_solo(body: bpy.types.Object) -> Iterator[str]:
    for track in body.animation_data.nla_tracks:
        if track.is_solo:
            track.is_solo = False
            yield f'{body.name}: the NLA track "{track.name}" hid the new action, so its Solo is now off.'


def _follow_unit_scale(scene: bpy.types.Scene, body: bpy.types.Object) -> Iterator[str]:
    """Scale the body by the change of the scene's unit. Any scale that the user has added stays."""
    unit, record = unit_length(scene), read_record(body, "unit")
    implied = next((length for length in _USUAL_UNITS if math.isclose(body.scale.y * length, 1, rel_tol=1e-4)), unit)
    earlier = record["metres"] if record else implied  # release 0.1.0 stored no unit
    write_record(body, "unit", metres=unit)
    already_fits = math.isclose(body.scale.y * unit, 1, rel_tol=1e-4)
    if not already_fits and not math.isclose(earlier, unit, rel_tol=1e-4):
        body.scale *= earlier / unit
        yield f"{body.name}: was scaled to fit the scene's Unit Scale."


def _reveal(context: bpy.types.Context, body: bpy.types.Object) -> Iterator[str]:
    """Show the body if neither its armature nor a mesh is visible."""
    layer, parts = context.view_layer, [body, *skins_of(body)]
    layer.update()
    if any(part.visible_get() for part in parts):
        return
    for collection in _collections_to(layer.layer_collection, body)[1:]:
        collection.exclude = collection.hide_viewport = collection.collection.hide_viewport = False
    layer.update()
    if not any(part.visible_get() for part in parts):
        for part in (part for part in parts if part.name in layer.objects):
            part.hide_viewport = False
            part.hide_set(False)
    yield f"{body.name}: was hidden or in an excluded collection, and is now shown."


def _collections_to(root: bpy.types.LayerCollection, obj: bpy.types.Object) -> list[bpy.types.LayerCollection]:
    """The chain of collections from `root` to the first that holds the object. Empty if none does."""
    if root.collection in obj.users_collection:
        return [root]
    return next(([root, *chain] for child in root.children if (chain := _collections_to(child, obj))), [])
