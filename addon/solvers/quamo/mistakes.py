"""Undo the spells in which an estimator exchanges left and right, or turns the body about.

A spell is found by the jumps at its ends. Each mistake is its own inverse, so making it again undoes it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...body import rotations as rot
from ...body import series
from ...body.motion import Motion
from ...body.skeleton import JOINT, JOINTS, MIRROR, other_side
from ...core.arrays import Array
from ...takes.take import Take

# Endings of the names that change sides together.
_LEGS = ("hip", "knee", "ankle", "heel", "toe", "foot")
_ARMS = ("collar", "shoulder", "elbow", "wrist", "hand", "pinky", "index", "thumb")
_EVERYTHING = ("",)
_KEYPOINT_SWAPS = (_EVERYTHING, _LEGS, _LEGS[1:], _ARMS, _ARMS[2:])  # hips and shoulders may stay put
_TELLING = ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")  # a face's sides lie too close together

# Costs are metres of mean displacement.
_SWITCH = 0.03  # for entering or leaving a spell
_SWITCH_PER_SECOND = 2.0  # more between frames that are far apart, where a large step is no surprise
_DISSENT = 0.1  # a second, for overruling the estimator
_ROUNDS = 2  # how many mistakes can overlap


@dataclass(frozen=True)
class _Flip:
    """In a pose, a swapped limb shows as the mirror image of the other."""

    parts: tuple[str, ...]
    mirrors: bool
    turns: bool

    @property
    def joints(self) -> list[int]:
        return [JOINT[name] for name in JOINTS if name.endswith(self.parts)]

    def __call__(self, rotations: Array) -> Array:
        flipped = rotations.copy()
        if self.mirrors:
            flipped[:, self.joints] = rotations[:, np.take(MIRROR, self.joints)] * [1, 1, -1, -1]
        if self.turns:
            flipped[:, 0] = rot.multiply(rot.about_z(np.pi), flipped[:, 0])
        return flipped


_FLIPS = (
    _Flip(_EVERYTHING, mirrors=False, turns=True),
    _Flip(_EVERYTHING, mirrors=True, turns=True),  # the same outline, seen from the other side
    _Flip(_LEGS, mirrors=True, turns=False),
    _Flip(_ARMS, mirrors=True, turns=False),
)


def unswap_keypoints(take: Take, online: bool) -> tuple[Take, Array]:
    """The take with its sides put right, and a mask of the frames that were changed."""
    columns = {name: column for column, name in enumerate(take.labels)}
    paired = [name for name in columns if other_side(name) != name and other_side(name) in columns]
    groups = [[name for name in paired if name.endswith(endings)] for endings in _KEYPOINT_SWAPS]

    def sides(names: list[str]) -> tuple[list[int], list[int]]:
        return [columns[name] for name in names], [columns[other_side(name)] for name in names]

    swaps = [sides(names) for names in groups]
    evidence = [sides([name for name in names if name.endswith(_TELLING)]) for names in groups]
    points, confidence = take.positions.copy(), None if take.confidence is None else take.confidence.copy()
    changed = np.zeros(len(take), bool)
    for _ in range(_ROUNDS):
        spells = _spells(((points[:, own], points[:, other]) for own, other in evidence), take.fps, online)
        if not spells.any():
            break
        for spell, (own, other) in zip(spells, swaps, strict=True):
            frames = np.flatnonzero(spell)[:, None]
            for values in (points,) if confidence is None else (points, confidence):
                values[frames, own] = values[frames, other]
        changed |= spells.any(axis=0)
    return replace(take, positions=points, confidence=confidence), changed


def unflip_poses(motion: Motion, online: bool) -> tuple[Motion, Array]:
    """The same for poses. Lost frames may be NaN."""

    def joints(rotations: Array) -> Array:
        posed = replace(motion, rotations=rotations, root=np.zeros_like(motion.root))
        return series.by_chunks(lambda frames: posed[frames].joints.astype(np.float32), len(motion))

    rotations, changed = motion.rotations.copy(), np.zeros(len(motion), bool)
    for _ in range(_ROUNDS):
        given = joints(rotations)
        pairs = ((given[:, flip.joints], joints(flip(rotations))[:, flip.joints]) for flip in _FLIPS)
        spells = _spells(pairs, motion.fps, online)
        if not spells.any():
            break
        for spell, flip in zip(spells, _FLIPS, strict=True):
            rotations[spell] = flip(rotations[spell])
        changed |= spells.any(axis=0)
    return replace(motion, rotations=rotations), changed


def _spells(pairs: Iterable[tuple[Array, Array]], fps: float, online: bool) -> Array:
    """Masks (mistakes, T) of the frames in which each mistake is the best explanation."""
    savings = np.array([_saving(given, exchanged, fps, online) for given, exchanged in pairs])
    return (savings > 0) & (np.arange(len(savings))[:, None] == savings.argmax(axis=0))


def _saving(given: Array, exchanged: Array, fps: float, online: bool) -> Array:
    """How much cheaper (T,) the best path through each frame's `exchanged` points (T, P, 3) is than through `given`."""
    counts = np.isfinite(given + exchanged).all(axis=2).sum(axis=1)
    frames, saving = np.flatnonzero(counts), np.zeros(len(given))
    if len(frames) < 2:
        return saving
    given, exchanged, seconds = given[frames], exchanged[frames], np.diff(frames) / fps
    stay, cross = (_mean_distance(given[:-1], points[1:]) for points in (given, exchanged))
    pace = np.append(0.0, np.minimum(stay, cross)[:-1])  # fast movement is no jump
    switches = cross - stay + _SWITCH + _SWITCH_PER_SECOND * seconds + pace
    excess = _excess(switches, _DISSENT * seconds)
    if not online:
        excess += _excess(switches[::-1], _DISSENT * seconds[::-1])[::-1]
    saving[frames] = -excess * counts[frames]
    return saving


def _mean_distance(a: Array, b: Array) -> Array:
    distances = np.linalg.norm(a - b, axis=-1)
    return np.nansum(distances, axis=1) / np.maximum(np.isfinite(distances).sum(axis=1), 1)


def _excess(switches: Array, dissents: Array) -> Array:
    """Viterbi over two states: how much dearer the best path so far is if it ends in a spell than if it does not."""
    excess = [_SWITCH]
    for switch, dissent in zip(switches.tolist(), dissents.tolist(), strict=True):
        excess.append(min(excess[-1], switch) + dissent - min(0.0, excess[-1] + switch))
    return np.array(excess)
