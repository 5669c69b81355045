"""An armature with its meshes and its motion, as a file."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import bpy

from ...amass import AMASS_SUFFIX
from ...core.errors import KinesolveError
from ...core.files import atomic
from ...jobs.failures import is_full
from ...jobs.worker import Job, blender_program
from ..animation.keys import made_for
from ..animation.layers import main_action, played_frames, played_name
from ..body.armature import skins_of
from ..context import object_mode, select_only
from ..heatmap.legend import legend_of
from ..heatmap.paint import MODIFIER, painted_from
from ..render.files import library_to_scene_file
from ..wording import write_failure
from .bvh import write_bvh
from .changes import changed, frame_range
from .fbx import keys_delayed, offset_from_parent_axis
from .layers import flattened
from .npz import write_amass, write_npz


def export(context: bpy.types.Context, armature: bpy.types.Object, path: Path, **settings: Any) -> None:
    """Write what the armature plays, in the format of the path's suffix. The scene stays as it is.

    `settings` go to Blender's FBX or glTF exporter.
    """
    if path.suffix.lower() not in EXPORT_FORMATS:
        raise KinesolveError(f"{path.name}: cannot be exported to. End it in one of {', '.join(EXPORT_FORMATS)}.")
    if main_action(armature) is None:
        raise KinesolveError(f"{armature.name}: has no action to export. Solve a take, or retarget one onto it.")
    if not path.parent.is_dir():
        raise KinesolveError(f"{path.parent}: there is no such folder. Choose another.")
    scene, frames = context.scene, played_frames(armature).tolist()
    now = scene.frame_current
    write = write_amass if path.name.lower().endswith(AMASS_SUFFIX) else EXPORT_FORMATS[path.suffix.lower()]
    with object_mode(context), atomic(path) as scratch, changed(armature.data, pose_position="POSE"):
        try:
            with frame_range(scene, max(frames[0], 0), max(frames[-1], 0)):
                write(context, armature, scratch.with_suffix(path.suffix.lower()), **settings)
        except RuntimeError as error:
            raise write_failure(path, error) from error
        finally:
            scene.frame_set(now)
        scratch.with_suffix(path.suffix.lower()).replace(scratch)


def _character(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """Its meshes and the props on its bones, and then the armature itself."""
    shapes = {bone.custom_shape for bone in armature.pose.bones}
    props = [obj for obj in armature.children_recursive if obj.type == "MESH" and obj.users_scene]
    meshes = [obj for obj in dict.fromkeys(skins_of(armature) + props) if obj not in (*shapes, legend_of(armature))]
    return [*meshes, armature]


@contextmanager
def _selected(context: bpy.types.Context, armature: bpy.types.Object) -> Iterator[None]:
    """Select the character for Blender's exporters, even where it is hidden, and without its heatmap."""
    objects = _character(armature)
    holder = bpy.data.collections.new("Kinesolve Export")  # the objects' own collections may be hidden or excluded
    with ExitStack() as undo:
        undo.callback(bpy.data.collections.remove, holder)
        context.scene.collection.children.link(holder)
        for obj in objects:
            holder.objects.link(obj)
            undo.enter_context(changed(obj, hide_viewport=False, hide_select=False))
            if painted_from(obj):
                undo.enter_context(changed(obj.modifiers[MODIFIER], show_viewport=False, show_render=False))
        context.view_layer.update()
        for obj in objects:
            undo.callback(obj.hide_set, obj.hide_get())
            obj.hide_set(False)
        select_only(context, objects)
        yield


def _is_control_rig(armature: bpy.types.Object) -> bool:
    return any(bone.constraints for bone in armature.pose.bones)


def _write_fbx(context: bpy.types.Context, armature: bpy.types.Object, path: Path, **settings: Any) -> None:
    """The exporter bakes the scene's range, which cannot start before frame 0. So earlier keys delay everything."""
    frames = played_frames(armature).tolist()
    delay = max(-frames[0], 0)
    with (
        _selected(context, armature),
        flattened(armature),
        offset_from_parent_axis(context, armature),
        keys_delayed(context.scene, delay),
        frame_range(context.scene, frames[0] + delay, frames[-1] + delay),
    ):
        bpy.ops.export_scene.fbx(
            filepath=str(path),
            use_selection=True,
            use_mesh_modifiers=False,  # applying modifiers would drop the shape keys
            use_armature_deform_only=_is_control_rig(armature),
            add_leaf_bones=False,
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0,
            path_mode="COPY",
            embed_textures=True,
            **{"bake_anim_use_nla_strips": False} | settings,
        )


def _write_glb(context: bpy.types.Context, armature: bpy.types.Object, path: Path, **settings: Any) -> None:
    if armature.matrix_world.is_negative:
        raise KinesolveError(
            f"{armature.name}: is mirrored, which spoils a glTF skeleton. Apply its scale, or use FBX."
        )
    render, name = context.scene.render, played_name(armature)
    # The exporter multiplies the rate by its base where it should divide, which would play 29.97 as 30.03.
    with _selected(context, armature), flattened(armature), changed(render, fps_base=1 / render.fps_base):
        bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLB",
            use_selection=True,
            use_active_scene=True,
            export_def_bones=_is_control_rig(armature),
            export_nla_strips_merged_animation_name=name,
            export_anim_single_armature=False,  # else Blender 4.2 merges in every action of the file
            export_force_sampling=True,
            export_anim_slide_to_zero=True,
            **{"export_animation_mode": "ACTIVE_ACTIONS"} | settings,
        )


def _write_blend(context: bpy.types.Context, armature: bpy.types.Object, path: Path) -> None:
    """Blender writes part of a file only as a library. A second Blender turns that into a normal .blend."""
    library = path.with_suffix(".0.part.blend")  # a name that a batch knows as a scratch file
    work = library_to_scene_file, library, armature.name, path
    try:
        _write_library(context, armature, library)
        with closing(Job(armature.name, *work, blender=blender_program(), advice="Try another format.")) as job:
            job.result()
    except (KinesolveError, OSError) as error:
        if is_full(path.parent):  # Blender may have cut the library off without an error
            raise OSError(errno.ENOSPC, "") from error
        raise
    finally:
        library.unlink(missing_ok=True)


def _write_library(context: bpy.types.Context, armature: bpy.types.Object, library: Path) -> None:
    """A scene of the character alone, with the rig's other actions."""
    source, scene = context.scene, bpy.data.scenes.new(armature.name)
    try:
        scene.render.fps, scene.render.fps_base = source.render.fps, source.render.fps_base
        scene.frame_start, scene.frame_end = source.frame_start, source.frame_end
        scene.frame_current, scene.unit_settings.scale_length = source.frame_start, source.unit_settings.scale_length
        scene.display.shading.color_type = source.display.shading.color_type
        for obj in filter(None, (*_character(armature), legend_of(armature), armature.parent)):
            scene.collection.objects.link(obj)
        actions = [action for action in bpy.data.actions if made_for(action, armature)]
        bpy.data.libraries.write(str(library), {scene, *actions}, path_remap="ABSOLUTE", fake_user=True, compress=True)
    finally:
        bpy.data.scenes.remove(scene)


EXPORT_FORMATS: dict[str, Callable[..., None]] = {
    ".bvh": write_bvh,
    ".fbx": _write_fbx,
    ".glb": _write_glb,
    ".npz": write_npz,
    ".blend": _write_blend,
}
