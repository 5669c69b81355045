"""A body's action, edits included, as the .npz that the command line writes."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ...body.limits import JointLimits, preset
from ...body.skeleton import JOINTS
from ...core.errors import KinesolveError
from ...finish.solution import Solution
from ...results import save_npz
from ..animation.bake import baked_with
from ..body.armature import is_body
from ..compat import action_of
from ..problems.problem_list import problem_list
from ..properties.limits import read_limits
from ..retarget.source import read_source


def write_npz(context: bpy.types.Context, body: bpy.types.Object, path: Path) -> None:
    """Writes the motion in metres and in the take's space. The transform of the body's object is ignored."""
    if not is_body(body):
        raise KinesolveError(f"{body.name}: only a solved body has SMPL poses. Export that, or choose another format.")
    source, baked = read_source(body), baked_with(action_of(body))
    motion = source.motion
    errors = np.full((len(motion), len(JOINTS)), np.nan)
    solver, betas = (baked.solver, baked.betas) if baked else ("", np.zeros(10))
    limits = baked.limits if baked and baked.limits else _scene_limits(context.scene)
    solution = Solution(source.name, solver, motion, motion, errors, source.contacts, limits, betas, {}, (), {})
    if baked and np.array_equal(baked.frames, source.frames):
        solution = replace(
            solution,
            unsmoothed=baked.unsmoothed_motion(motion),
            errors=baked.errors,
            distances=baked.distances,
            twist_observed=baked.twist_observed,
        )
    if listed := problem_list(action_of(body)):
        solution = replace(
            solution, problems=tuple(entry.problem.shifted(-source.frames[0]) for entry in listed.entries)
        )
    save_npz(solution, path)


def _scene_limits(scene: bpy.types.Scene) -> JointLimits:
    """The best guess for an action that stores no limits. Without the add-on, the scene has none either."""
    return read_limits(scene.kinesolve.limits) if hasattr(scene, "kinesolve") else preset("none")
