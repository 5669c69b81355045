"""Builds node trees from expressions. Trees take no modifier inputs, whose API differs between Blender's versions."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import bpy

from ..body.meshes import remove_object

Socket: TypeAlias = bpy.types.NodeSocket
_COLUMN, _ROW, _PER_COLUMN = 220, 260, 4


class Tree:
    """Adds nodes to a tree, and lays them out in that order."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree

    def node(self, kind: str, inputs: Mapping[Any, Any] | None = None, **settings: Any) -> bpy.types.Node:
        """A node whose `inputs` are linked to sockets or set to values."""
        column, row = divmod(len(self.tree.nodes), _PER_COLUMN)
        node = self.tree.nodes.new(kind)
        node.location = column * _COLUMN, -row * _ROW
        for name, value in settings.items():
            setattr(node, name, value)
        for key, source in (inputs or {}).items():
            if isinstance(source, bpy.types.NodeSocket):
                self.tree.links.new(source, node.inputs[key])
            else:
                node.inputs[key].default_value = source
        return node

    def add(self, kind: str, inputs: Mapping[Any, Any] | None = None, **settings: Any) -> Socket:
        """The first output of a new node."""
        return next(socket for socket in self.node(kind, inputs, **settings).outputs if socket.enabled)

    def math(self, operation: str, *operands: Socket | float, **settings: Any) -> Socket:
        return self.add("ShaderNodeMath", dict(enumerate(operands)), operation=operation, **settings)


class GeometryTree(Tree):
    """A new tree for a Geometry Nodes modifier."""

    def __init__(self, name: str) -> None:
        super().__init__(bpy.data.node_groups.new(name, "GeometryNodeTree"))
        for direction in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")

    def attribute(self, name: str, kind: str) -> Socket:
        return self.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def table(self, table: bpy.types.Object) -> Socket:
        return self.node("GeometryNodeObjectInfo", {"Object": table}).outputs["Geometry"]

    def look_up(self, geometry: Socket, value: Socket, index: Socket, kind: str) -> Socket:
        """The field `value` at the vertex `index` of `geometry`."""
        inputs = {"Geometry": geometry, "Value": value, "Index": index}
        return self.add("GeometryNodeSampleIndex", inputs, data_type=kind, domain="POINT")

    def current_row(self, first: float, last: float, rows: int, width: int) -> Socket:
        """Where the current frame's row starts, in a table whose rows span the frames `first` to `last`."""
        frame = self.node("GeometryNodeInputSceneTime").outputs["Frame"]
        row = self.add("ShaderNodeMapRange", {0: frame, 1: first, 2: last, 3: 0, 4: rows - 1}, name="Frames")
        return self.math("MULTIPLY", self.math("ROUND", row), width)

    def finish(self, geometry: Socket) -> bpy.types.NodeTree:
        self.node("NodeGroupOutput", {0: geometry})
        return self.tree


def release(tree: bpy.types.NodeTree | None) -> None:
    """Delete a `GeometryTree` that nothing uses any more, and the tables that only it read."""
    if tree is None or tree.users:
        return
    tables = [node.inputs["Object"].default_value for node in tree.nodes if node.type == "OBJECT_INFO"]
    bpy.data.node_groups.remove(tree)
    for table in tables:
        if table and not table.users:
            remove_object(table)
