"""Undo the stretches of frames in which an estimator exchanges left and right, or turns the body about.

The jumps at its two ends identify such a stretch. Each mistake is its own inverse, so applying it again undoes it.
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
_KEYPOINT_SWAPS = (_EVERYTHING, _LEGS, _LEGS[1:], _ARMS, _ARMS[2:])  # a swap may omit hips and shoulders
_EVIDENCE = ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")  # left and right face points are too close

# Costs are metres of mean displacement.
_SWITCH_COST = 0.03  # for starting or ending a stretch
_SWITCH_COST_PER_SECOND = 2.0  # added per second between two frames, since a long interval explains a large step
_CORRECTION_COST = 0.1  # per second of corrected frames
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
    """The take with left and right corrected, and a mask of the frames that were changed."""
    columns = {name: column for column, name in enumerate(take.labels)}
    paired = [name for name in columns if other_side(name) != name and other_side(name) in columns]
    groups = [[name for name in paired if name.endswith(endings)] for endings in _KEYPOINT_SWAPS]

    def sides(names: list[str]) -> tuple[list[int], list[int]]:
        return [columns[name] for name in names], [columns[other_side(name)] for name in names]

    swaps = [sides(names) for names in groups]
    evidence = [sides([name for name in names if name.endswith(_EVIDENCE)]) for names in groups]
    points, confidence = take.positions.copy(), None if take.confidence is None else take.confidence.copy()
    changed = np.zeros(len(take), bool)
    for _ in range(_ROUNDS):
        masks = _mistaken_frames(((points[:, own], points[:, other]) for own, other in evidence), take.fps, online)
        if not masks.any():
            break
        for mask, (own, other) in zip(masks, swaps, strict=True):
            frames = np.flatnonzero(mask)[:, None]
            for values in (points,) if confidence is None else (points, confidence):
                values[frames, own] = values[frames, other]
        changed |= masks.any(axis=0)
    return replace(take, positions=points, confidence=confidence), changed


def unflip_poses(motion: Motion, online: bool) -> tuple[Motion, Array]:
    """The motion with flips corrected, and a mask of the changed frames. Lost frames may be NaN."""

    def joints(rotations: Array) -> Array:
        posed = replace(motion, rotations=rotations, root=np.zeros_like(motion.root))
        return series.by_chunks(lambda frames: posed[frames].joints.astype(np.float32), len(motion))

    rotations, changed = motion.rotations.copy(), np.zeros(len(motion), bool)
    for _ in range(_ROUNDS):
        given = joints(rotations)
        pairs = ((given[:, flip.joints], joints(flip(rotations))[:, flip.joints]) for flip in _FLIPS)
        masks = _mistaken_frames(pairs, motion.fps, online)
        if not masks.any():
            break
        for mask, flip in zip(masks, _FLIPS, strict=True):
            rotations[mask] = flip(rotations[mask])
        changed |= masks.any(axis=0)
    return replace(motion, rotations=rotations), changed


def _mistaken_frames(pairs: Iterable[tuple[Array, Array]], fps: float, online: bool) -> Array:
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
    pace = np.append(0.0, np.minimum(stay, cross)[:-1])  # the previous step, so that fast movement is not a jump
    switches = cross - stay + _SWITCH_COST + _SWITCH_COST_PER_SECOND * seconds + pace
    excess = _excess(switches, _CORRECTION_COST * seconds)
    if not online:
        excess += _excess(switches[::-1], _CORRECTION_COST * seconds[::-1])[::-1]
    saving[frames] = -excess * counts[frames]
    return saving


def _mean_distance(a: Array, b: Array) -> Array:
    distances = np.linalg.norm(a - b, axis=-1)
    return np.nansum(distances, axis=1) / np.maximum(np.isfinite(distances).sum(axis=1), 1)


def _excess(switches: Array, corrections: Array) -> Array:
    """Two-state Viterbi: for each frame, the cost of the best path that ends swapped minus the best unswapped."""
    excess = [_SWITCH_COST]
    for switch, correction in zip(switches.tolist(), corrections.tolist(), strict=True):
        excess.append(min(excess[-1], switch) + correction - min(0.0, excess[-1] + switch))
    return np.array(excess)
