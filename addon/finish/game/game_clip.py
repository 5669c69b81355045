"""Applies the `GameOptions` to a solution."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import KinesolveError
from ...core.problem import Problem
from ...solvers.game_options import GameOptions
from ..solution import Solution
from .cycle_search import LARGEST_TURN, find_cycle
from .heading import to_origin
from .loop import close_loop, turn_of
from .mirror import mirrored

NO_CYCLE = "No movement repeats in this clip, so it has no cycle to loop."
_FEWEST_FRAMES = 5


def as_game_clip(
    solution: Solution, options: GameOptions, lock_feet: bool = True, cuts: Sequence[int] = ()
) -> Solution:
    """A solution with no cycle keeps all its frames, and says why."""
    if options.loop and (frames := find_cycle(solution.motion, cuts)):
        solution = looped(solution, frames, lock_feet)
    elif options.loop:
        first, text = solution.first_frame, f"{NO_CYCLE} It was left whole."
        problem = Problem("no_cycle", (), first, first + len(solution.motion) - 1, text)
        solution = replace(solution, problems=(problem, *solution.problems), warnings=(*solution.warnings, text))
    if options.mirror:
        solution = replace(mirrored(solution), objective=None)
    return _at_origin(solution) if options.at_origin else solution


def looped(solution: Solution, frames: slice, lock_feet: bool = True) -> Solution:
    """The `frames` as a loop. The last of them gets the pose of the first."""
    part = cut(solution, frames)
    if len(part.motion) < _FEWEST_FRAMES:
        raise KinesolveError(f"{solution.name}: a loop needs at least {_FEWEST_FRAMES} frames. Choose a longer range.")
    if (turn := abs(turn_of(part.motion))) > LARGEST_TURN:
        raise KinesolveError(
            f"{solution.name}: the body turns by {np.degrees(turn):.0f}° in this range, and a loop goes straight. "
            "Choose a range that ends facing the way it starts."
        )
    contacts = np.concatenate([part.contacts[:-1], part.contacts[:1]])
    span = f"Frames {part.first_frame} to {part.first_frame + len(contacts) - 1} of the take"
    return replace(
        part,
        motion=close_loop(solution.motion, frames, solution.limits, lock_feet),
        contacts=contacts,
        assumptions=part.assumptions | {"loop": span},
        is_loop=True,
    )


def cut(solution: Solution, frames: slice) -> Solution:
    """Only the `frames`, with the problems that touch them."""
    first, stop, _ = frames.indices(len(solution.motion))
    is_whole = stop - first == len(solution.motion)
    first, stop = solution.first_frame + first, solution.first_frame + stop
    return replace(
        solution,
        motion=solution.motion[frames],
        unsmoothed=solution.unsmoothed[frames],
        errors=solution.errors[frames],
        distances=None if solution.distances is None else solution.distances[frames],
        contacts=solution.contacts[frames],
        problems=tuple(each for each in solution.problems if each.first_frame < stop and each.last_frame >= first),
        first_frame=first,
        is_loop=solution.is_loop and is_whole,
        camera=None,
        objective=None,
    )


def _at_origin(solution: Solution) -> Solution:
    turn, shift = to_origin(solution.motion)
    return replace(
        solution,
        motion=solution.motion.moved(turn, shift),
        unsmoothed=solution.unsmoothed.moved(turn, shift),
        camera=solution.camera and solution.camera.moved(turn, shift),
        objective=None,
    )
