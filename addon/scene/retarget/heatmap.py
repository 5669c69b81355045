"""The solve's heatmap on the meshes of a rig."""

from collections.abc import Mapping

import bpy

from ..body.armature import skins_of
from ..heatmap.display import extend_heatmap
from ..heatmap.paint import painted_from, unpaint
from .mapping import joints_of_bones


def show_on_rig(
    scene: bpy.types.Scene, body: bpy.types.Object, rig: bpy.types.Object, bone_map: Mapping[str, str], shown: bool
) -> None:
    """Colour the rig's meshes by the errors of `body`, or remove those colours. Linked meshes are not changed."""
    skins = [skin for skin in skins_of(rig) if not (skin.library or skin.data.library or skin.data.override_library)]
    if shown:
        extend_heatmap(scene, body, skins, joints_of_bones(rig, bone_map))
    else:
        for skin in filter(painted_from, skins):
            unpaint(skin)
