"""The second step of a task, in a Blender of its own: from the .npz to the exports and the render."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..body.skeleton import JOINTS
from ..core.progress import Progress, stage
from ..finish.solution import Solution
from ..results import load_npz
from ..retarget.adjustments import Adjustments
from ..scene.animation.reference import reference_action
from ..scene.apply import apply_solution
from ..scene.export.armature import export
from ..scene.footage.camera import show_camera
from ..scene.heatmap.display import update_heatmap
from ..scene.problems.markers import mark_problems
from ..scene.render.files import empty_scene, save_scene
from ..scene.render.options import SUFFIXES
from ..scene.render.output import render_scene, write_render
from ..scene.render.overlay import add_overlay, in_shape_of, overlay_camera
from ..scene.render.shot import choose_frames, hide_body, meshes_of, only_rig, place_legend, set_up_shot
from ..scene.retarget.apply import retarget
from ..scene.retarget.importing import import_rig
from ..takes.loading import load_take
from .options import EXPORTS, BatchOptions
from .task import Task

_OWN_BONES = {joint: joint for joint in JOINTS}


@dataclass(frozen=True)
class Armatures:
    body: Any  # Blender objects
    subject: Any  # the rig if there is one, else the body
    bones: dict[str, str]  # joint -> the subject's bone
    warnings: tuple[str, ...] = ()


def stage_take(task: Task, progress: Progress) -> None:
    solution = load_npz(task.path(".npz"))
    exports = [suffix for suffix in task.keys if suffix.lstrip(".") in EXPORTS]
    renders = SUFFIXES[task.options.rendering.render_format] in task.keys
    share = 0.1 if renders else 1.0
    if exports:
        _export(task, solution, exports, stage(progress, 0, share))
    if renders:
        _render(task, solution, stage(progress, share, 1))


def _export(task: Task, solution: Solution, suffixes: list[str], progress: Progress) -> None:
    context = empty_scene(task.options.output.scene_fps)
    armatures = _add_armatures(context, solution, task.options)
    show_camera(context.scene, solution)
    task.note(scene_warnings=list(armatures.warnings))
    for done, suffix in enumerate(suffixes, start=1):
        with task.writing(suffix) as scratch:
            if suffix == ".blend" and armatures.subject is armatures.body:
                mark_problems(context.scene, armatures.body)
                save_scene(context, armatures.body, scratch)
            else:
                export(context, armatures.subject, scratch)
        progress(done / len(suffixes))


def _render(task: Task, solution: Solution, progress: Progress) -> None:
    options, rendering = task.options, task.options.rendering
    filmed = None if options.output.retarget else overlay_camera(solution, rendering)
    context = render_scene(in_shape_of(filmed, rendering) if filmed else rendering)
    at_film_rate = replace(options, baking=replace(options.baking, bake_rate="scene"))
    armatures = _add_armatures(
        context, solution, at_film_rate, only_rig(context.scene) if _rig_is_in_template(options) else None
    )
    task.note(scene_warnings=list(armatures.warnings))
    if filmed:
        add_overlay(context.scene, solution)
        choose_frames(context.scene, armatures.body, rendering)
    elif armatures.subject is not armatures.body and meshes_of(armatures.subject):
        hide_body(armatures.body)
        set_up_shot(context.scene, armatures.subject, armatures.bones, rendering)
    else:  # a rig of bare bones would leave the picture empty
        set_up_shot(context.scene, armatures.body, _OWN_BONES, rendering)
    place_legend(context.scene, armatures.body)
    with task.writing(SUFFIXES[rendering.render_format]) as scratch:
        write_render(context.scene, rendering.render_format, scratch, progress)


def _rig_is_in_template(options: BatchOptions) -> bool:
    return options.output.retarget is not None and options.output.retarget == options.rendering.template


def _add_armatures(context: Any, solution: Solution, options: BatchOptions, rig: Any = None) -> Armatures:
    """Put the solved body into the scene, and the retargeted rig."""
    colouring, output = options.colouring, options.output
    if output.retarget and not options.retargeting.rig_heatmap:
        colouring = replace(colouring, heatmap=False)
    body = apply_solution(
        context, solution, solve_options=options.solve, bake_options=options.baking, heatmap_options=colouring
    )
    if output.reference and colouring.against == "reference":
        skipped = (options.load.first_frame or 0) / solution.motion.fps
        reference = reference_action(body, load_take(Path(output.reference)), skipped)
        update_heatmap(context.scene, body, colouring, reference)
    if not output.retarget:
        return Armatures(body, body, _OWN_BONES)
    rig = rig or import_rig(context, Path(output.retarget))
    result = retarget(
        context, body, rig, options.retargeting, options.bones, Adjustments.from_table(options.adjustments)
    )
    return Armatures(body, rig, result.bone_map, result.warnings)
