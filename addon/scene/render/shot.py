"""Sets up a render of an animated armature: the frames, the camera, the stage and the legend."""

from collections.abc import Mapping

import bpy
import numpy as np

from ...body.skeleton import SIDES
from ..animation.keys import action_frames
from ..body.armature import skins_of
from ..compat import action_of
from ..heatmap.display import shown_options
from ..heatmap.legend import legend_of, remove_legend
from .camera import add_corner_legend, add_follow_camera, track
from .options import RenderOptions
from .stage import add_stage


def set_up_shot(
    scene: bpy.types.Scene, armature: bpy.types.Object, bones: Mapping[str, str], options: RenderOptions
) -> None:
    """Choose the frames, and add the camera and stage that the scene lacks. `bones` maps joints to the armature's."""
    choose_frames(scene, armature, options)
    if options.template and scene.camera and not options.follow:
        return
    tracks = track(scene, meshes_of(armature), armature, [bones[f"{side}_hip"] for side in SIDES])
    across = (tracks[:, 0] - tracks[:, 1]).mean(axis=0)
    heading = float(np.arctan2(across[1], across[0]))
    add_follow_camera(scene, tracks, heading)
    if not options.template:
        add_stage(scene, tracks, heading)


def choose_frames(scene: bpy.types.Scene, armature: bpy.types.Object, options: RenderOptions) -> None:
    frames = action_frames(action_of(armature))
    if options.render_format == "still":
        frames = frames[[len(frames) // 2]]
    scene.frame_start, scene.frame_end = int(frames[0]), int(frames[-1])


def place_legend(scene: bpy.types.Scene, body: bpy.types.Object) -> None:
    """Replace the legend beside the body with one on the camera, unless there are camera cuts or depth of field."""
    if legend_of(body) and not scene.camera.data.dof.use_dof and not any(cut.camera for cut in scene.timeline_markers):
        remove_legend(body)
        add_corner_legend(scene, shown_options(body))


def meshes_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """What a render shows of a character: its skins, and the props on its bones."""
    props = [child for child in armature.children_recursive if child.type == "MESH" and child != legend_of(armature)]
    return [mesh for mesh in {*skins_of(armature), *props} if mesh.visible_get() and not mesh.hide_render]


def hide_body(body: bpy.types.Object) -> None:
    for skin in skins_of(body):
        skin.hide_render = True


def only_rig(scene: bpy.types.Scene) -> bpy.types.Object | None:
    """The scene's one visible armature, if it has just one."""
    rigs = [obj for obj in scene.objects if obj.type == "ARMATURE" and obj.visible_get()]
    return rigs[0] if len(rigs) == 1 else None
