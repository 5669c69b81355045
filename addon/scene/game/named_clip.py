"""A named range of a body's action, and the action that plays it as a game clip."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.errors import KinesolveError
from ...finish.game.heading import in_place
from ...finish.solution import Solution
from ...retarget.source import Source
from ...solvers.game_options import GameOptions
from ..animation.layers import main_action
from ..animation.playback import show_action
from ..animation.posing import motion_action
from ..body.armature import is_body
from ..compat import assign_action
from ..export.npz import played_solution
from ..retarget.apply import animate
from ..retarget.properties import retarget_options, stored_adjustments, stored_map
from .editing import loop_of, rows_of
from .playing import restored

_FIRST_FRAME = 1


@dataclass(frozen=True)
class NamedClip:
    name: str
    body: bpy.types.Object
    action: bpy.types.Action
    first: int  # on the timeline
    last: int
    loop: str  # "off", "best" or "range"
    at_origin: bool
    mirror: bool
    travel: str  # as in `RetargetOptions`, or "engine"
    root_turns: bool


def clip_action(
    context: bpy.types.Context, clip: NamedClip, armature: bpy.types.Object, engines_travel: str
) -> tuple[bpy.types.Action, bool, tuple[str, ...]]:
    """A new action for the clip's body or for a rig, whether it is a loop, and warnings. It is not assigned."""
    scene, solution = context.scene, _solution(context.scene, clip)
    motion, travel = solution.motion, engines_travel if clip.travel == "engine" else clip.travel
    if is_body(armature):
        if armature != clip.body:
            raise KinesolveError(f'The clip "{clip.name}" is of another body, {clip.body.name}. Export onto a rig.')
        notes = (f"{armature.name}: has no root bone, so the hips carry the travel.",) * (travel == "root")
        motion = in_place(motion, solution.is_loop) if travel == "none" else motion
        return motion_action(armature, motion, clip.name, _FIRST_FRAME), solution.is_loop, notes
    frames = _FIRST_FRAME + np.arange(len(motion))
    source = Source(clip.name, motion, solution.contacts, frames, solution.limits, is_loop=solution.is_loop)
    options = replace(retarget_options(scene), travel=travel, root_turns=clip.root_turns)
    with restored(scene, armature):
        result = animate(context, source, armature, options, stored_map(armature), stored_adjustments(armature))
    return result.action, solution.is_loop, result.warnings


def _solution(scene: bpy.types.Scene, clip: NamedClip) -> Solution:
    from ...finish.game.game_clip import as_game_clip, cut  # loads scipy, which enabling the add-on does not need

    with restored(scene, clip.body):
        if main_action(clip.body) != clip.action:
            assign_action(clip.body, clip.action)
            show_action(clip.body)
        whole, rows = played_solution(scene, clip.body), rows_of(clip.body, clip.first, clip.last)
    whole = replace(whole, name=f'The clip "{clip.name}"')
    part = cut(whole, rows) if clip.loop == "off" else loop_of(whole, rows, search=clip.loop == "best")
    return as_game_clip(part, GameOptions(at_origin=clip.at_origin, mirror=clip.mirror))
