"""Generated skeletons as Blender armatures, for tests."""

import bpy
import numpy as np
from numpy.typing import ArrayLike

from ..addon.scene.context import select_only, set_mode
from ..addon.skeletons.bonemap.tree import BoneTree


def build_armature(tree: BoneTree, name: str = "Rig", shift: ArrayLike = 0) -> bpy.types.Object:
    """Every bone points up, so its Y location is a height."""
    rig = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    bpy.context.scene.collection.objects.link(rig)
    select_only(bpy.context, [rig])
    set_mode(bpy.context, "EDIT")
    for bone_name, parent, head in zip(tree.names, tree.parents, np.add(tree.heads, shift), strict=True):
        bone = rig.data.edit_bones.new(bone_name)
        bone.head, bone.tail = head, np.add(head, (0, 0, 0.05))
        bone.parent = rig.data.edit_bones[tree.names[parent]] if parent >= 0 else None
    set_mode(bpy.context, "OBJECT")
    return rig
