"""The built-in stage: a chequered floor, a sun and a sky."""

import bpy
import numpy as np

from ...core.arrays import Array
from ..body.meshes import new_mesh
from ..compat import node_tree_of

_SKY = (0.5, 0.54, 0.6)
_TILES = (0.3, 0.31, 0.33, 1.0), (0.38, 0.39, 0.41, 1.0)
_APRON = 24  # tiles of margin around the body's path
_MOST_TILES = 400  # along a side


def add_stage(scene: bpy.types.Scene, tracks: Array, heading: float) -> None:
    """Add a floor under `tracks` (T, P, 3), and light it from the side that the body faces."""
    scene.collection.objects.link(_floor(tracks))
    add_lights(scene, heading)


def add_lights(scene: bpy.types.Scene, heading: float) -> None:
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle = 2.0, np.radians(10)
    sun.rotation_euler = (np.radians(45), 0, heading - np.radians(15))
    scene.collection.objects.link(sun)
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = _SKY
    _set_colour(scene.world, "BACKGROUND", (*_SKY, 1.0))
    scene.view_settings.view_transform = "Standard"  # a filmic transform would wash the heatmap's colours out
    scene.display.shading.studio_light = "paint.sl"  # even and white, so that colours match the legend
    scene.display.shading.show_shadows = True
    scene.display.shading.shadow_intensity = 0.3
    scene.display.shading.show_specular_highlight = False
    scene.display.light_direction = (0.4, 0.8, 0.45)  # in these axes Y is up


def _floor(tracks: Array) -> bpy.types.Object:
    """The tiles are faces, because Workbench draws no procedural texture. They are 1 m wide under a human body."""
    low, high = tracks.min(axis=(0, 1))[:2], tracks.max(axis=(0, 1))[:2]
    size = np.linalg.norm(np.ptp(tracks, axis=1), axis=-1).max()
    tile = max(10 ** np.round(np.log10(size / 2)), (high - low).max() / _MOST_TILES)
    x, y = (np.arange(a // tile - _APRON, b // tile + _APRON + 1) for a, b in zip(low, high, strict=True))
    grid = np.stack(np.meshgrid(x, y, [0], indexing="ij"), axis=-1).reshape(-1, 3)
    first = np.arange(len(grid)).reshape(len(x), len(y))[:-1, :-1].reshape(-1, 1)
    mesh = new_mesh("Floor", grid * tile, first + np.array([0, len(y), len(y) + 1, 1]))
    dark = (grid[first[:, 0]].sum(axis=1) % 2).astype(np.int32)
    for colour in _TILES:
        material = bpy.data.materials.new("Floor")
        material.diffuse_color = colour
        _set_colour(material, "BSDF_PRINCIPLED", colour)
        mesh.materials.append(material)
    mesh.polygons.foreach_set("material_index", dark)
    # While it shows the heatmap, Workbench colours everything by attribute.
    corners = mesh.color_attributes.new("Tiles", "FLOAT_COLOR", "CORNER")
    corners.data.foreach_set("color", np.array(_TILES, dtype=np.float32)[dark.repeat(4)].ravel())
    mesh.color_attributes.active_color_name = corners.name
    return bpy.data.objects.new("Floor", mesh)


def _set_colour(owner: bpy.types.Material | bpy.types.World, shader: str, colour: tuple[float, ...]) -> None:
    next(node for node in node_tree_of(owner).nodes if node.type == shader).inputs[0].default_value = colour
