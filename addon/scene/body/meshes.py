"""Meshes and their attributes, from arrays."""

import bpy
import numpy as np

from ...core.arrays import Array

# Attribute type -> the name of its value, and the type that Blender copies without converting.
_VALUES = {
    "INT": ("value", np.int32),
    "FLOAT": ("value", np.float32),
    "FLOAT_COLOR": ("color", np.float32),
}


def new_mesh(name: str, vertices: Array, faces: Array | None = None) -> bpy.types.Mesh:
    """A mesh of `vertices` (V, 3), and of `faces` (F, N) that all have N corners."""
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    if len(vertices):
        mesh.attributes["position"].data.foreach_set("vector", np.asarray(vertices, dtype=np.float32).ravel())
    if faces is not None:
        mesh.loops.add(faces.size)
        mesh.loops.foreach_set("vertex_index", faces.astype(np.int32).ravel())
        mesh.polygons.add(len(faces))
        mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, faces.shape[1], dtype=np.int32))
    mesh.update(calc_edges=faces is not None)
    return mesh


def new_table(name: str, rows: Array) -> bpy.types.Object:
    """An object outside every scene whose vertices are `rows` (N, 3), for Geometry Nodes to look up."""
    return bpy.data.objects.new(name, new_mesh(name, rows))


def set_attribute(mesh: bpy.types.Mesh, name: str, kind: str, values: Array) -> None:
    """Write a value for each vertex. `kind` is INT, FLOAT or FLOAT_COLOR."""
    field, dtype = _VALUES[kind]
    attribute = mesh.attributes.get(name) or mesh.attributes.new(name, kind, "POINT")
    attribute.data.foreach_set(field, np.asarray(values, dtype=dtype).ravel())


def remove_object(obj: bpy.types.Object) -> None:
    """Delete a mesh object, and its mesh unless something else uses that."""
    mesh = obj.data
    bpy.data.objects.remove(obj)
    if not mesh.users:
        bpy.data.meshes.remove(mesh)
