"""Opens and saves whole .blend files. Use it only in a worker process, because it discards the open file."""

from pathlib import Path

import bpy

from ...core.errors import KinesolveError
from ..animation.timeline import set_frame_rate
from ..compat import compositor_of


def empty_scene(fps: float) -> bpy.types.Context:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    set_frame_rate(bpy.context.scene, fps)
    return bpy.context


def open_template(path: Path) -> None:
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
    except RuntimeError as error:
        raise KinesolveError(f"{path.name}: this Blender cannot open it. Choose a .blend as the template.") from error
    for tree in filter(None, [compositor_of(bpy.context.scene), *bpy.data.node_groups]):
        for node in tree.nodes:
            if node.type == "OUTPUT_FILE":
                node.mute = True  # it would write over the user's own renders


def save_scene(context: bpy.types.Context, body: bpy.types.Object, path: Path) -> None:
    """Save with the viewports, which then open on the body and show its heatmap."""
    context.scene.frame_set(context.scene.frame_start)
    pelvis = body.matrix_world @ body.pose.bones[0].head
    for space in (space for screen in bpy.data.screens for area in screen.areas for space in area.spaces):
        if space.type == "VIEW_3D" and space.region_3d:
            space.region_3d.view_location, space.region_3d.view_distance = pelvis, 5
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=True)
    except RuntimeError as error:
        raise KinesolveError(f"{path.parent}: Blender cannot save there. Choose another folder.") from error
