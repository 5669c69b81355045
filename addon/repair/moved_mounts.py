"""A rigid body or a device that turns suddenly on its bone: the cameras flip it, or it slips on its strap.

Its jumps divide the track into stretches. Each stretch has one mount, and is moved back to the reference mount.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..body import rotations as rot
from ..core.arrays import Array
from ..takes.take import Take, TakeKind
from .fault import Edit, Fault, blank, spoken
from .jumps import Jump, Threshold, as_vectors, find_jumps, fit_step, frames_around
from .pivots import looseness

# Tuned on `val` with `benchmarks.problems`.
_TURN, _SHIFT = Threshold(np.radians(5), 60.0, 12.0, roughness=2.5), Threshold(0.02, 15.0, 4.0, roughness=3.0)
_FLIP, _HALF_TURN = np.radians(80), np.radians(160)
_BRIEF_FLIP = 2 * np.sin(np.radians(100) / 2)  # as a distance between `as_vectors`
_BRIEF_SECONDS = 0.1  # a shorter stretch is dropped, not measured
_JOINED, _NOISE = 0.015, 0.001  # metres within which neighbours share a pivot, and the error of that measure
_TIGHTER = 0.68  # a repair must shrink a neighbour's looseness by this factor
_SUDDEN = 3.5  # a flip is this many times the turn in any frame beside it; a fast swing is not
_SMALLEST = 0.025  # metres, the size of the smallest slip
_TRUNK_SLIP = np.radians(12)
_IN_PLACE = 0.04  # metres; a joint that turns suddenly moves its body further than a flip does
_LEVER = 0.25  # metres per radian, to compare turns with shifts


@dataclass(frozen=True, eq=False)
class _Move:
    """A rigid move in a body's own axes."""

    turn: Array
    shift: Array

    @property
    def angle(self) -> float:
        return float(rot.length(rot.to_rotvec(self.turn)))

    @property
    def size(self) -> float:
        return _LEVER * self.angle + float(rot.length(self.shift))

    def then(self, other: "_Move") -> "_Move":
        return _Move(rot.multiply(self.turn, other.turn), self.shift + rot.rotate(self.turn, other.shift))

    def inverse(self) -> "_Move":
        return _Move(rot.inverse(self.turn), -rot.rotate(rot.inverse(self.turn), self.shift))

    def applied(self, positions: Array, orientations: Array) -> tuple[Array, Array]:
        return positions + rot.rotate(orientations, self.shift), rot.multiply(orientations, self.turn)


_STILL = _Move(rot.IDENTITY, np.zeros(3))


def find(take: Take) -> list[Fault]:
    return [fault for track in range(len(take.labels)) for fault in _track_faults(take, track)]


def _track_faults(take: Take, track: int) -> list[Fault]:
    assert take.orientations is not None
    turns = find_jumps(as_vectors(take.orientations[:, track]), take.fps, _TURN)
    shifts = find_jumps(take.positions[:, track], take.fps, _SHIFT) if take.kind is TakeKind.RIGID_BODIES else []
    jumps, seen = _grouped(turns, shifts, take.fps), np.isfinite(take.positions[:, track, 0])
    steps, faults = {}, []
    for index, jump in enumerate(jumps):
        frames = frames_around(jumps, index, seen, take.fps)
        step, pace = _measured(take, track, jump, frames), _pace(take.orientations[frames, track], frames, jump)
        if step.angle < _FLIP / 2 and jump.size > max(_BRIEF_FLIP, _SUDDEN * pace):
            start, names = jump.before + 1, [take.labels[track]]
            cause, undo = f"The {spoken(names)} was tracked flipped", blank(start, jump.after, [track])
            faults += [Fault("flipped", names, start, jump.after, cause, "those samples were dropped", 0.5, undo)] * (
                start < jump.after
            )
        elif step.angle < _FLIP or step.angle > _SUDDEN * pace:
            steps[jump] = step
    return faults + _stretch_faults(take, track, *_mounts(take, track, steps))


def _pace(orientations: Array, frames: Array, jump: Jump) -> float:
    """The largest turn in one frame on either side of a jump."""
    turns = rot.angle_between(orientations[1:], orientations[:-1]) / np.diff(frames)
    return float(turns[frames[1:] != jump.after].max(initial=0))


def _mounts(take: Take, track: int, steps: dict[Jump, _Move]) -> tuple[list[Jump], list[_Move]]:
    """The jumps at which the mount changes. Also, for each stretch, the move that takes it back to the first one."""
    large = [jump for jump, step in steps.items() if step.angle > _FLIP]
    flips_back = {a for a, b in pairwise(large) if _cancels(steps[b].then(steps[a]), steps[a])}
    kept, mounts = [], [_STILL]
    for jump, step in steps.items():
        mount = step.then(mounts[-1])
        returns = [earlier for earlier in mounts[:-1] if _cancels(mount.then(earlier.inverse()), step)]
        is_flip = step.angle > _HALF_TURN or (jump in flips_back and rot.length(step.shift) < _IN_PLACE)
        if returns or is_flip or _is_slip(take, track, jump, steps):
            kept.append(jump)
            mounts.append(returns[0] if returns else mount)
    return kept, mounts


def _cancels(remainder: _Move, step: _Move) -> bool:
    return remainder.size < 0.3 * step.size


def _grouped(turns: list[Jump], shifts: list[Jump], fps: float) -> list[Jump]:
    """Jumps that are close together as one. Its size is that of its largest turn."""
    jumps: list[Jump] = []
    for jump in sorted(turns + [replace(shift, change=np.zeros(1)) for shift in shifts], key=lambda jump: jump.before):
        if jumps and jump.before - jumps[-1].after < max(_BRIEF_SECONDS * fps - 1, 1):
            largest = max(jumps[-1], jump, key=lambda jump: jump.size)
            jumps[-1] = Jump(jumps[-1].before, max(jumps[-1].after, jump.after), largest.change)
        else:
            jumps.append(jump)
    return jumps


def _measured(take: Take, track: int, jump: Jump, frames: Array) -> _Move:
    """The move that makes the frames after a jump continue the frames before it."""
    assert take.orientations is not None
    positions, turns, after = take.positions[frames, track], take.orientations[frames, track], frames >= jump.after
    last, first = take.orientations[[jump.before, jump.after], track]
    rough = rot.multiply(rot.inverse(first), last)
    joined = rot.multiply(rot.inverse(last), np.where(after[:, None], rot.multiply(turns, rough), turns))
    turn = rot.multiply(rough, rot.from_rotvec(-fit_step(rot.to_rotvec(joined), frames, jump)[0]))
    shift, residual = fit_step(positions, frames, jump)
    is_real = rot.length(shift) > max(0.008, 10 * residual)
    return _Move(turn, -rot.rotate(rot.inverse(first), shift) * is_real)


def _is_slip(take: Take, track: int, jump: Jump, steps: dict[Jump, _Move]) -> bool:
    """Whether the step is needed to keep the body attached to a neighbour. A sudden turn of the joint is no slip."""
    assert take.orientations is not None
    if take.kind is TakeKind.HEADSET or steps[jump].size < _SMALLEST:
        return False
    step = steps[jump]
    large = [other for other in steps if steps[other].size > 0.5 * step.size]
    first = max((other.after for other in large if other.after <= jump.before), default=0)
    last = min((other.before for other in large if other.before >= jump.after), default=len(take) - 1)
    frames = np.linspace([first, jump.after], [jump.before, last], 40).T.ravel().astype(int)
    positions, turns = take.positions[frames], take.orientations[frames]
    moved, turned = positions.copy(), turns.copy()
    moved[40:, track], turned[40:, track] = step.applied(positions[40:, track], turns[40:, track])
    pairs = [[track, other] for other in range(len(take.labels)) if other != track]
    given, repaired = (
        np.array([looseness(p[:, pair], q[:, pair]) for pair in pairs])
        for p, q in ((positions, turns), (moved, turned))
    )
    neighbours = np.minimum(given, repaired) < _JOINED
    if not neighbours.any():  # hands, feet and the head do turn suddenly, but the trunk does not
        return step.angle > _TRUNK_SLIP and take.labels[track] in ("pelvis", "chest")
    given, repaired = given[neighbours] + _NOISE, repaired[neighbours] + _NOISE
    return bool((repaired < _TIGHTER * given).any() and not (given < _TIGHTER * repaired).any())


def _stretch_faults(take: Take, track: int, jumps: list[Jump], mounts: list[_Move]) -> list[Fault]:
    """The reference is the first mount, which a T-pose would calibrate, unless that is a brief flip."""
    edges = list(pairwise([Jump(-1, 0, np.zeros(1)), *jumps, Jump(len(take) - 1, len(take), np.zeros(1))]))
    frames: dict[_Move, int] = {}
    for mount, (opening, closing) in zip(mounts, edges, strict=True):
        frames[mount] = frames.get(mount, 0) + closing.before + 1 - opening.after
    longest = max(frames, key=frames.__getitem__)
    reference = longest if longest.angle > _FLIP else _STILL
    faults, name = [], [take.labels[track]]
    for mount, (opening, closing) in zip(mounts, edges, strict=True):
        if mount is reference:
            continue
        move = mount.then(reference.inverse())
        if move.angle > _FLIP:
            kind, cause, remedy = "flipped", f"The {spoken(name)} was tracked flipped", "it was turned back"
        else:
            amount = f"{np.degrees(move.angle):.0f} degrees and {100 * rot.length(move.shift):.0f} cm"
            kind, cause, remedy = "slipped", f"The {spoken(name)} slipped by {amount}", "its mount was fitted again"
        undo = _undo(track, move, opening, closing)
        faults.append(Fault(kind, name, opening.before + 1, closing.after, cause, remedy, move.size, undo))
    return faults


def _undo(track: int, move: _Move, opening: Jump, closing: Jump) -> Edit:
    def edit(take: Take) -> None:
        assert take.orientations is not None
        at = (slice(opening.after, closing.before + 1), track)
        take.positions[at], take.orientations[at] = move.applied(take.positions[at], take.orientations[at])
        for jump in (opening, closing):
            blank(jump.before + 1, jump.after, [track])(take)

    return edit
