"""The modifier that colours one skinned mesh from a table of errors.

Vertices with nearly the same skin weights share a blend. Each frame colours the few blends and not the many vertices,
which keeps playback fast.
"""

from collections.abc import Mapping

import bpy
import numpy as np

from ...body.skeleton import JOINTS
from ...core.arrays import Array
from ..body.meshes import new_table, set_attribute
from ..custom_properties import drop_record, read_record, write_record
from .colours import ATTRIBUTE, heatmap_material, set_colours
from .errors import Errors
from .nodes import GeometryTree, Socket, release
from .ramp import GREY, RAMP

MODIFIER = "Kinesolve Heatmap"
_BLEND = "kinesolve_blend"
_INFLUENCES = 4
_WEIGHT_STEPS = 24


def error_table(errors: Errors) -> bpy.types.Object:
    """A vertex for each frame and joint: X is the error, and Y is 1 if there is one."""
    values = errors.values.ravel()
    rows = np.stack([np.nan_to_num(values), np.isfinite(values), np.zeros_like(values)], axis=-1)
    return new_table("Kinesolve Errors", rows)


def prepare(skin: bpy.types.Object, body: bpy.types.Object, groups: Mapping[str, int]) -> None:
    """Make `skin` ready to show the errors of `body`. `groups` gives the joint of each vertex group."""
    unpaint(skin)
    steps = np.round(_joint_weights(skin, groups) * _WEIGHT_STEPS).astype(np.uint8)
    _, firsts, blend_of_vertex = np.unique(steps.view(f"V{len(JOINTS)}"), return_index=True, return_inverse=True)
    blends = steps[firsts].astype(float)
    joints = np.argsort(-blends, axis=1)[:, :_INFLUENCES]
    weights = np.take_along_axis(blends, joints, axis=1)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    table = new_table("Kinesolve Blends", np.zeros((len(blends), 3)))
    for rank in range(_INFLUENCES):
        set_attribute(table.data, f"joint{rank}", "INT", joints[:, rank])
        set_attribute(table.data, f"weight{rank}", "FLOAT", weights[:, rank])
    mesh = skin.data
    write_record(skin, "paint", body=body, blends=table, active_colour=mesh.color_attributes.active_color_name)
    set_attribute(mesh, _BLEND, "INT", blend_of_vertex)
    set_colours(mesh, np.tile(GREY, (len(mesh.vertices), 1)))
    modifier = skin.modifiers.new(MODIFIER, "NODES")
    modifier.show_expanded = False
    if not any(other.type == "MULTIRES" for other in skin.modifiers):  # Blender keeps that modifier first
        skin.modifiers.move(len(skin.modifiers) - 1, 0)  # before anything that changes the vertices


def painted_from(skin: bpy.types.Object) -> bpy.types.Object | None:
    """The body whose errors the mesh shows."""
    record = read_record(skin, "paint")
    return record.get("body") if record and record.get("blends") and MODIFIER in skin.modifiers else None


def paint(skin: bpy.types.Object, table: bpy.types.Object, errors: Errors, error_range: float) -> None:
    """Show the `error_table` of `errors` on a prepared mesh."""
    nodes = GeometryTree(MODIFIER)
    rows = len(errors.values)
    row = nodes.current_row(errors.first_frame, errors.first_frame + rows - 1, rows, len(JOINTS))
    colour = _colour(nodes, _blended(nodes, nodes.table(table), row), error_range)
    blends = nodes.table(read_record(skin, "paint")["blends"])
    colour = nodes.look_up(blends, colour, nodes.attribute(_BLEND, "INT"), "FLOAT_COLOR")
    geometry = nodes.add(
        "GeometryNodeStoreNamedAttribute",
        {"Geometry": nodes.add("NodeGroupInput"), "Name": ATTRIBUTE, "Value": colour},
        data_type="FLOAT_COLOR",
    )
    geometry = nodes.add("GeometryNodeSetMaterial", {"Geometry": geometry, "Material": heatmap_material()})
    modifier = skin.modifiers[MODIFIER]
    earlier, modifier.node_group = modifier.node_group, nodes.finish(geometry)
    release(earlier)


def unpaint(skin: bpy.types.Object) -> None:
    """Remove everything that `prepare` and `paint` added."""
    record = read_record(skin, "paint")
    if record is None:
        return
    mesh, active_colour = skin.data, record["active_colour"]
    drop_record(skin, "paint")
    if modifier := skin.modifiers.get(MODIFIER):
        tree = modifier.node_group
        skin.modifiers.remove(modifier)
        release(tree)
    for name in (_BLEND, ATTRIBUTE):
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])
    if active_colour in mesh.color_attributes:
        mesh.color_attributes.active_color_name = active_colour


def _joint_weights(skin: bpy.types.Object, groups: Mapping[str, int]) -> Array:
    """Skin weights (V, 24) that sum to 1, or to 0 where no mapped group holds the vertex."""
    joint_of = {group.index: groups[group.name] for group in skin.vertex_groups if group.name in groups}
    weights = np.zeros((len(skin.data.vertices), len(JOINTS)))
    for index, vertex in enumerate(skin.data.vertices):
        for member in vertex.groups:
            if member.group in joint_of:
                weights[index, joint_of[member.group]] += member.weight
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)


def _blended(nodes: GeometryTree, table: Socket, row: Socket) -> Socket:
    """The weighted sum of a blend's vertices in the error table."""
    position = nodes.add("GeometryNodeInputPosition")
    total: Socket | tuple[float, ...] = (0.0, 0.0, 0.0)
    for rank in range(_INFLUENCES):
        index = nodes.math("ADD", row, nodes.attribute(f"joint{rank}", "INT"))
        entry = nodes.look_up(table, position, index, "FLOAT_VECTOR")
        weight = nodes.attribute(f"weight{rank}", "FLOAT")
        total = nodes.add("ShaderNodeVectorMath", {0: entry, 1: weight, 2: total}, operation="MULTIPLY_ADD")
    return total


def _colour(nodes: GeometryTree, blended: Socket, error_range: float) -> Socket:
    """The ramp's colour for the mean of the known errors. The weight of joints with no error fades it to grey."""
    error, known, _ = nodes.node("ShaderNodeSeparateXYZ", {0: blended}).outputs
    share = nodes.math("DIVIDE", nodes.math("DIVIDE", error, known), error_range, label="Range")
    ramp = nodes.node("ShaderNodeValToRGB", {0: share})
    stops = ramp.color_ramp.elements
    for position in np.linspace(0, 1, len(RAMP))[1:-1]:
        stops.new(position)
    for stop, colour in zip(stops, RAMP, strict=True):
        stop.color = colour
    # The Mix node has an A and a B for each data type; 6 and 7 are the colours.
    return nodes.add("ShaderNodeMix", {0: known, 6: GREY, 7: ramp.outputs["Color"]}, data_type="RGBA")
