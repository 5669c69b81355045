"""One levelling, one origin and one floor for the people of a take."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..body import rotations as rot
from ..body.camera import Camera
from ..body.motion import Motion, concatenate
from ..solvers.objective import Objective, SharedSpace
from ..solvers.options import SolveOptions
from ..takes.take import Take
from .levelling import camera_tilt, stand_on_floor
from .placement import place
from .solution import Solution
from .travel import travel_scale


def find_shared_space(people: Sequence[tuple[Objective, Take, SolveOptions]]) -> SharedSpace:
    """The mean of what each person shows of the camera, and the floor of the one who stands lowest."""
    space = SharedSpace()
    if filmed := [objective.motion for objective, take, _ in people if take.camera_space and not objective.on_floor]:
        tilts = [tilt for motion in filmed if (tilt := camera_tilt(motion)) is not None]
        turn = rot.mean(np.array(tilts)) if tilts else None
        filmed = [motion if turn is None else motion.moved(turn) for motion in filmed]
        origin = np.mean([motion.root[0] for motion in filmed], axis=0) * [1, 1, 0]
        scale = np.median([travel_scale(stand_on_floor(motion)) for motion in filmed])
        space = SharedSpace(turn, origin, float(scale))
    floors = [
        place(objective.motion, objective, take, options).floor for objective, take, options in people if take.in_room
    ]
    if floors:
        lowest = min(floors, key=lambda floor: floor.height - floor.shift)
        moves = tuple(problem for problem in lowest.problems if problem.repaired)
        space = replace(space, floor_shift=lowest.shift, floor_problems=moves)
    return space


def seen_by(solution: Solution, camera: Camera, cuts: Sequence[int]) -> Solution:
    """Turn and move a filmed person over the floor, so that their own camera lies on `camera` in each shot."""
    assert solution.camera is not None
    shots, moves = [slice(*ends) for ends in pairwise([0, *cuts, len(solution.motion)])], []
    for own, wanted in ((solution.camera[shot], camera[shot]) for shot in shots):
        turn = rot.mean(rot.unit(rot.multiply(wanted.rotations, rot.inverse(own.rotations)) * [1, 0, 0, 1]))
        moves.append((turn, np.median(wanted.positions - own.moved(turn).positions, axis=0) * [1, 1, 0]))

    def moved(motion: Motion) -> Motion:
        joined = concatenate([motion[shot].moved(*move) for shot, move in zip(shots, moves, strict=True)])
        return replace(joined, rotations=rot.continuous(joined.rotations))

    return replace(solution, motion=moved(solution.motion), unsmoothed=moved(solution.unsmoothed), camera=camera)
