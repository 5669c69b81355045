"""Opens and saves whole .blend files. Use it only in a worker process, because it discards the open file."""

from pathlib import Path

import bpy
import numpy as np

from ...core.errors import KinesolveError
from ...core.progress import Progress
from ..animation.timeline import set_frame_rate
from ..compat import compositor_of
from ..wording import write_failure

_VIEW_DISTANCE = 3  # in sizes of the armature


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


def save_scene(context: bpy.types.Context, armature: bpy.types.Object, path: Path) -> None:
    """Save with the viewports, which then open on the armature and show its heatmap."""
    scene = context.scene
    scene.frame_set(scene.frame_start)
    heads = np.array([armature.matrix_world @ bone.head for bone in armature.pose.bones])
    for space in (space for screen in bpy.data.screens for area in screen.areas for space in area.spaces):
        if space.type == "VIEW_3D" and space.region_3d:
            space.region_3d.view_location = (heads.min(axis=0) + heads.max(axis=0)) / 2
            space.region_3d.view_distance = _VIEW_DISTANCE * np.ptp(heads, axis=0).max()
            space.shading.color_type = scene.display.shading.color_type
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=True)
    except RuntimeError as error:
        raise write_failure(path, error) from error


def library_to_scene_file(library: Path, armature: str, path: Path, progress: Progress) -> None:
    """Save a library of one scene as a normal .blend. A library has no window, so Blender warns when it opens one."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.wm.open_mainfile(filepath=str(library), load_ui=False, use_scripts=False)
    save_scene(bpy.context, bpy.context.scene.objects[armature], path)
