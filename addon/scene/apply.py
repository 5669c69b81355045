"""From a solution to a moving, heat-mapped body. Works whether or not the add-on is registered."""

from pathlib import Path

import bpy

from ..body.mesh import BodyMesh, builtin_mesh
from ..body.smpl.model import SmplModel, load_model
from ..finish.solution import Solution
from ..solvers.game_options import GameOptions
from ..solvers.options import SolveOptions
from .animation.bake import bake, baked_with
from .animation.timeline import clear_contacts, fit_frame_end, frame_rate, mark_contacts, set_frame_rate
from .body.armature import build_body, fits, same_proportions
from .body.correctives import add_correctives
from .body.fingers import add_fingers
from .compat import action_of
from .context import object_mode
from .custom_properties import write_record
from .heatmap.display import update_heatmap
from .options import BakeOptions, HeatmapOptions
from .problems.problem_list import store_problems


def apply_solution(
    context: bpy.types.Context,
    solution: Solution,
    *,
    body: bpy.types.Object | None = None,
    solve_options: SolveOptions = SolveOptions(),  # noqa: B008
    bake_options: BakeOptions = BakeOptions(),  # noqa: B008
    heatmap_options: HeatmapOptions = HeatmapOptions(),  # noqa: B008
    reference: bpy.types.Action | None = None,
    name: str = "",
) -> bpy.types.Object:
    """Bake the solution into a new action from the scene's first frame, and return the armature that plays it.

    That is `body` if it has the solution's proportions. A body is never resized, which would spoil its earlier
    actions: otherwise a new one is made, from the SMPL model of `solve_options` if they name one.
    """
    scene, name = context.scene, name or Path(solution.name).stem
    model = load_model(solve_options.smpl_model) if solve_options.smpl_model else None
    with object_mode(context):
        mesh = _mesh(solution, model)
        if body is None or not fits(body, solution.motion.skeleton):
            body = build_body(mesh, name)
            add_fingers(body, mesh)
        elif solution.motion.hands is not None:
            add_fingers(body, mesh)
        if model and solve_options.smpl_correctives:
            add_correctives(body, model)
        if bake_options.bake_rate == "take":
            set_frame_rate(scene, solution.motion.fps)
        action = bake(body, solution, name, frame_rate(scene), scene.frame_start)
        store_problems(action, solution, frame_rate(scene))
        if solve_options.game != GameOptions():
            write_record(action, "game_edit")  # the action does not lie on the take's frames and places
        update_heatmap(scene, body, heatmap_options, reference)
        if bake_options.contacts:
            show_contacts(scene, body)
        fit_frame_end(scene, round(action.frame_range[1]) - solution.is_loop, body)
    return body


def show_contacts(scene: bpy.types.Scene, body: bpy.types.Object) -> None:
    """Replace the contact markers with those of the body's action."""
    clear_contacts(scene)
    if baked := baked_with(action_of(body)):
        mark_contacts(scene, baked.contacts, baked.first_frame)


def _mesh(solution: Solution, model: SmplModel | None) -> BodyMesh:
    skeleton = solution.motion.skeleton
    # The betas of a solve onto given bones do not describe those bones.
    if model and same_proportions(model.skeleton(solution.betas), skeleton):
        return model.mesh(solution.betas)
    return builtin_mesh(skeleton)
