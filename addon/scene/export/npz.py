"""What a body plays, as the .npz or the AMASS file that the command line writes."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...amass import save_amass
from ...body.limits import JointLimits, preset
from ...body.skeleton import JOINTS
from ...core.errors import KinesolveError
from ...finish.solution import Solution
from ...results import save_npz
from ..animation.bake import baked_with
from ..animation.fingers import default_pose
from ..animation.layers import main_action, strip_delay
from ..body.armature import is_body
from ..problems.problem_list import problem_list
from ..properties.limits import read_limits
from ..retarget.source import baked_on, read_source


def write_npz(context: bpy.types.Context, body: bpy.types.Object, path: Path) -> None:
    save_npz(_exported(context.scene, body), path)


def write_amass(context: bpy.types.Context, body: bpy.types.Object, path: Path) -> None:
    save_amass(_exported(context.scene, body), path)


def _exported(scene: bpy.types.Scene, body: bpy.types.Object) -> Solution:
    """The motion in metres and in the take's space. The transform of the body's object is ignored."""
    if not is_body(body):
        raise KinesolveError(f"{body.name}: only a solved body has SMPL poses. Export that, or choose another format.")
    return played_solution(scene, body)


def played_solution(scene: bpy.types.Scene, body: bpy.types.Object) -> Solution:
    """What the body plays, with as much of its solve as still applies. Its first frame is number 0."""
    source, baked = read_source(body), baked_with(main_action(body))
    motion = source.motion
    errors = np.full((len(motion), len(JOINTS)), np.nan)
    solver, betas = (baked.solver, baked.betas) if baked else ("", np.zeros(10))
    limits = baked.limits if baked and baked.limits else _scene_limits(scene)
    solution = Solution(source.name, solver, motion, motion, errors, source.contacts, limits, betas, {}, (), {})
    if baked and baked_on(body, source.frames):
        solution = replace(
            solution,
            unsmoothed=baked.unsmoothed_motion(motion),
            errors=baked.errors,
            distances=baked.distances,
            twist_observed=baked.twist_observed,
        )
    listed, delay = problem_list(main_action(body)), strip_delay(body, main_action(body))
    if listed and delay is not None:
        problems = tuple(entry.problem.shifted(delay - source.frames[0]) for entry in listed.entries)
        solution = replace(solution, problems=problems)
    return replace(solution, is_loop=source.is_loop, default_hand_pose=default_pose(main_action(body)))


def _scene_limits(scene: bpy.types.Scene) -> JointLimits:
    """The best guess for an action that stores no limits. Without the add-on, the scene has none either."""
    return read_limits(scene.kinesolve.limits) if hasattr(scene, "kinesolve") else preset("none")
