"""How far a rigid body moves on its bone in one jump, and whether its neighbours confirm that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...takes.take import Take
from .jumps import Jump, fit_step
from .pivots import frames_on_both_sides, looseness

# Tuned on `val` with `benchmarks.problems`.
_JOINED, _NOISE = 0.015, 0.001  # metres within which neighbours share a pivot, and the error of that measure
_TIGHTER = 0.68  # a repair must shrink a neighbour's looseness by this factor
_LEVER = 0.25  # metres per radian, to compare turns with shifts


@dataclass(frozen=True, eq=False)
class Move:
    """A rigid move in a body's own axes."""

    turn: Array
    shift: Array

    @cached_property
    def angle(self) -> float:
        return float(rot.length(rot.to_rotvec(self.turn)))

    @cached_property
    def size(self) -> float:
        return _LEVER * self.angle + float(rot.length(self.shift))

    def then(self, other: "Move") -> "Move":
        return Move(rot.multiply(self.turn, other.turn), self.shift + rot.rotate(self.turn, other.shift))

    def inverse(self) -> "Move":
        return Move(rot.inverse(self.turn), -rot.rotate(rot.inverse(self.turn), self.shift))

    def applied(self, positions: Array, orientations: Array) -> tuple[Array, Array]:
        return positions + rot.rotate(orientations, self.shift), rot.multiply(orientations, self.turn)


def measure_step(take: Take, track: int, jump: Jump, frames: Array) -> Move:
    """The move that makes the frames after a jump continue the frames before it."""
    assert take.orientations is not None
    positions, turns, after = take.positions[frames, track], take.orientations[frames, track], frames >= jump.after
    last, first = take.orientations[[jump.before, jump.after], track]
    rough = rot.multiply(rot.inverse(first), last)
    joined = rot.multiply(rot.inverse(last), np.where(after[:, None], rot.multiply(turns, rough), turns))
    turn = rot.multiply(rough, rot.from_rotvec(-fit_step(rot.to_rotvec(joined), frames, jump)[0]))
    shift, residual = fit_step(positions, frames, jump)
    is_real = rot.length(shift) > max(0.008, 10 * residual)
    return Move(turn, -rot.rotate(rot.inverse(first), shift) * is_real)


def neighbours_confirm(take: Take, track: int, jump: Jump, step: Move, first: int, last: int) -> bool | None:
    """Whether the step keeps the body attached to its neighbours from frame `first` to `last`. None without neighbours.

    A joint that turns suddenly stays attached without the step.
    """
    assert take.orientations is not None
    frames = frames_on_both_sides(first, jump.before, jump.after, last)
    positions, turns, after = take.positions[frames], take.orientations[frames], (frames >= jump.after, track)
    given = looseness(positions, turns, track)
    positions[after], turns[after] = step.applied(positions[after], turns[after])
    repaired = looseness(positions, turns, track)
    neighbours = np.minimum(given, repaired) < _JOINED
    if not neighbours.any():
        return None
    given, repaired = given[neighbours] + _NOISE, repaired[neighbours] + _NOISE
    return bool((repaired < _TIGHTER * given).any() and not (given < _TIGHTER * repaired).any())
