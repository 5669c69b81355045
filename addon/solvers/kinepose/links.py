"""KinePose's pose terms: the direction of every link, and of the vectors from the root to the arms."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body.skeleton import SIDES, Skeleton, other_side
from ..ik.terms import Direction
from .landmarks import KEYPOINTS, place, span
from .tracks import Tracks

# Radians by which the layouts' definitions of a link differ from the body's -> chains of points, for the left side.
_CHAINS = {
    0.01: ("left_hip left_knee left_ankle", "left_shoulder left_elbow left_wrist", "right_hip left_hip"),
    0.02: ("right_shoulder left_shoulder",),
    0.03: (
        "thorax left_shoulder", "thorax head_top", "mid_hip pelvis spine1 spine2 spine3 neck head",
        "spine3 left_collar left_shoulder", "pelvis spine3", "left_ankle left_foot",
    ),
    0.05: (
        "left_wrist left_hand", "left_heel left_toe", "left_heel left_big_toe",
        "left_heel left_small_toe", "right_ear left_ear", "left_ear nose",
    ),
    0.1: (
        "mid_hip mid_spine thorax", "left_wrist left_index", "left_wrist left_pinky left_index",
        "left_ankle left_toe", "left_ankle left_big_toe", "right_eye left_eye",
    ),
    0.15: ("mid_shoulder nose head_top",),
}  # fmt: skip
_LINKS = {
    link: error
    for error, chains in _CHAINS.items()
    for chain in chains
    for a, b in pairwise(chain.split())
    for link in ([(a, b)] if a == other_side(b) else [(a, b), (other_side(a), other_side(b))])
}
_REACHES = {"shoulder": 0.015, "wrist": 0.05}
_ROBUST = 5.0
_ODD_LENGTH = 1.6  # a link this much longer or shorter than usual holds a misplaced point


def link_terms(tracks: Tracks, skeleton: Skeleton, noise: float, usual: slice) -> list[Direction]:
    """The local term and, if the take has arms and hips, the root-to-arm term. `usual` frames give normal lengths."""
    vectors, sigmas = {}, {}
    for (a, b), error in _LINKS.items():
        if (length := tracks.distance(a, b, usual)) > 0:
            vectors[a, b] = tracks.points[b] - tracks.points[a]
            stretch = np.linalg.norm(vectors[a, b], axis=-1) / length
            trust = np.minimum(tracks.confidence[a], tracks.confidence[b]).clip(1e-3)
            trust = np.where((stretch > _ODD_LENGTH) | (stretch < 1 / _ODD_LENGTH), trust / 20, trust)
            sigmas[a, b] = np.where(stretch > 1e-3, np.hypot(error, 1.4 * noise / length) / trust, np.inf)

    reaches, reach_sigmas = {}, {}
    for side in SIDES:
        shoulder, elbow, wrist = (f"{side}_{part}" for part in ("shoulder", "elbow", "wrist"))
        if not (length := tracks.distance("mid_hip", shoulder, usual)) > 0:
            continue
        reach = tracks.points[shoulder] - tracks.points["mid_hip"]
        trust = np.minimum(tracks.confidence["mid_hip"], tracks.confidence[shoulder]).clip(1e-3)
        sigma = 1.4 * noise / length / trust
        reaches["mid_hip", shoulder], reach_sigmas["mid_hip", shoulder] = reach, _REACHES["shoulder"] + sigma
        if (arm := [(shoulder, elbow), (elbow, wrist)])[0] in vectors and arm[1] in vectors:
            # Rebuilt from the body's own lengths, so that only directions count here too.
            steps = {("mid_hip", shoulder): reach} | {link: vectors[link] for link in arm}
            reach = sum(
                rot.unit(step) * span([KEYPOINTS[end] for end in link], skeleton) for link, step in steps.items()
            )
            lever = np.linalg.norm(reach, axis=-1).clip(0.02) / length  # a hand at the hip points nowhere
            reaches["mid_hip", wrist] = reach
            reach_sigmas["mid_hip", wrist] = (_REACHES["wrist"] + sigma + sigmas[arm[0]] + sigmas[arm[1]]) / lever
    groups = ((vectors, sigmas), (reaches, reach_sigmas))
    return [_direction(*group, skeleton) for group in groups if group[0]]


def _direction(
    vectors: Mapping[tuple[str, str], Array],
    sigmas: Mapping[tuple[str, str], Array],
    skeleton: Skeleton,
) -> Direction:
    bases, tips = (place([KEYPOINTS[link[end]] for link in vectors], skeleton) for end in (0, 1))
    targets = rot.unit(np.stack(list(vectors.values()), axis=1))
    return Direction(*bases, *tips, targets, np.stack(list(sigmas.values()), axis=1), _ROBUST)
