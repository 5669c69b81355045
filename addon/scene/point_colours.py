"""The colour of a point by its body part: warm on the left, cool on the right, and light and dark in turns."""

import bpy

from ..takes.markers.layout import SEGMENTS

_LIMBS = ("collar", "upper_arm", "forearm", "hand", "thigh", "shin", "foot", "toes")
_LEFT = ((1.0, 0.55, 0.4), (0.9, 0.03, 0.02), (1.0, 0.75, 0.02), (1.0, 0.1, 0.45))
_RIGHT = ((0.45, 0.65, 1.0), (0.02, 0.08, 0.95), (0.02, 0.85, 0.95), (0.4, 0.08, 1.0))
_ORDER = (0, 1, 2, 3, 1, 2, 3, 0)
_COLOURS = {
    "": (0.0, 0.0, 0.0),  # not used
    "point": (1.0, 0.35, 0.05),  # of a take whose tracks are not markers
    "head": (0.95, 0.95, 0.95),
    "chest": (0.45, 0.95, 0.1),
    "pelvis": (0.01, 0.35, 0.08),
    **{f"left_{limb}": _LEFT[index] for limb, index in zip(_LIMBS, _ORDER, strict=True)},
    **{f"right_{limb}": _RIGHT[index] for limb, index in zip(_LIMBS, _ORDER, strict=True)},
}
PARTS = ("", "point", *SEGMENTS)


def part_material(part: str) -> bpy.types.Material:
    """A new material that shows the part's colour in every shading mode."""
    material = bpy.data.materials.new(f"Kinesolve Point {part or 'unused'}")
    material.diffuse_color = (*_COLOURS[part], 1.0)
    if material.node_tree and (shader := material.node_tree.nodes.get("Principled BSDF")):
        shader.inputs["Base Color"].default_value = material.diffuse_color
    return material
