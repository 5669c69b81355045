"""A take's raw points in the viewport."""

import bpy
import numpy as np

from ..takes.take import Take
from .animation.timeline import frame_rate
from .body.armature import unit_length
from .body.meshes import new_table, remove_object, set_attribute
from .custom_properties import read_record, write_record
from .heatmap.nodes import GeometryTree, release

_RADIUS = 0.014  # metres
_COLOUR = (1.0, 0.35, 0.05, 1.0)
_MODIFIER = "Kinesolve Points"
_HIGHLIGHT = "Highlight"


def points_of(scene: bpy.types.Scene) -> bpy.types.Object | None:
    return next((obj for obj in scene.objects if read_record(obj, "points")), None)


def show_points(scene: bpy.types.Scene, take: Take) -> None:
    """Replace the points on show with this take's, which play from the scene's first frame and are not rendered."""
    remove_points(scene)
    frames, tracks, _ = take.positions.shape
    table = new_table("Kinesolve Positions", np.nan_to_num(take.positions).reshape(-1, 3))
    set_attribute(table.data, "seen", "FLOAT", np.isfinite(take.positions).all(axis=-1))
    points = new_table(f"{take.name} Points", np.zeros((tracks, 3)))
    write_record(points, "points")
    points.scale = (1 / unit_length(scene),) * 3
    points.color, points.hide_render, points.show_in_front = _COLOUR, True, True
    nodes = GeometryTree(_MODIFIER)
    last = scene.frame_start + (frames - 1) * frame_rate(scene) / take.fps
    row = nodes.current_row(scene.frame_start, last, frames, tracks)
    points.modifiers.new(_MODIFIER, "NODES").node_group = nodes.finish(_spheres(nodes, nodes.table(table), row))
    scene.collection.objects.link(points)


def highlight_point(scene: bpy.types.Scene, track: int) -> None:
    """Draw one track larger, so that the user can tell which one a name belongs to."""
    if tree := _tree_of(points_of(scene)):
        tree.nodes[_HIGHLIGHT].inputs[1].default_value = track


def remove_points(scene: bpy.types.Scene) -> None:
    if points := points_of(scene):
        tree = _tree_of(points)
        remove_object(points)
        release(tree)


def _tree_of(points: bpy.types.Object | None) -> bpy.types.NodeTree | None:
    return points.modifiers[_MODIFIER].node_group if points and _MODIFIER in points.modifiers else None


def _spheres(nodes: GeometryTree, table: bpy.types.NodeSocket, row: bpy.types.NodeSocket) -> bpy.types.NodeSocket:
    track = nodes.add("GeometryNodeInputIndex")
    index = nodes.math("ADD", row, track)
    position = nodes.look_up(table, nodes.add("GeometryNodeInputPosition"), index, "FLOAT_VECTOR")
    placed = nodes.add("GeometryNodeSetPosition", {"Geometry": nodes.add("NodeGroupInput"), "Position": position})
    spheres = {
        "Points": placed,
        "Selection": nodes.look_up(table, nodes.attribute("seen", "FLOAT"), index, "FLOAT"),
        "Instance": nodes.add("GeometryNodeMeshIcoSphere", {"Radius": _RADIUS, "Subdivisions": 2}),
        "Scale": nodes.math("MULTIPLY_ADD", nodes.math("COMPARE", track, -1, 0.5, name=_HIGHLIGHT), 2, 1),
    }
    return nodes.add("GeometryNodeInstanceOnPoints", spheres)
