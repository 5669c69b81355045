"""The heatmap's colour attribute, and the material that shows it."""

import bpy

from ...core.arrays import Array
from ..body.meshes import set_attribute
from ..compat import node_tree_of
from .nodes import Tree

ATTRIBUTE = "Kinesolve Error"
_MATERIAL = "Kinesolve Heatmap"
_GLOW = 0.3  # the share of the colour that needs no light, so that it reads in shadow


def set_colours(mesh: bpy.types.Mesh, colours: Array) -> None:
    """Write `colours` (V, 4) where Solid view and `heatmap_material` read them."""
    set_attribute(mesh, ATTRIBUTE, "FLOAT_COLOR", colours)
    mesh.color_attributes.active_color_name = ATTRIBUTE


def heatmap_material() -> bpy.types.Material:
    if material := bpy.data.materials.get(_MATERIAL):
        return material
    material = bpy.data.materials.new(_MATERIAL)
    nodes = Tree(node_tree_of(material))
    nodes.tree.nodes.clear()
    colour = nodes.add("ShaderNodeAttribute", attribute_name=ATTRIBUTE)
    lit, glowing = (nodes.add(kind, {"Color": colour}) for kind in ("ShaderNodeBsdfDiffuse", "ShaderNodeEmission"))
    nodes.node(
        "ShaderNodeOutputMaterial", {"Surface": nodes.add("ShaderNodeMixShader", {0: _GLOW, 1: lit, 2: glowing})}
    )
    return material
