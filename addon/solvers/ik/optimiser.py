"""Damped Gauss-Newton over all frames at once, with the joint limits as hard bounds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...body import rotations as rot
from ...body.limits import JointLimits
from ...body.motion import Motion
from ...progress import Progress, silent
from .equations import Stiffness, linearise
from .pose import Pose, free_coordinates
from .terms import Term

_WINDOW = 450  # frames solved together; bounds the memory
_OVERLAP_SECONDS = 0.5
_LARGEST_TURN = 0.6  # radians a step, beyond which the linearisation misleads
_SETTLED = (4.0, 60.0)  # squared sigmas that a step gains in the mean and in any frame; the next would gain a hundredth


def refine(
    start: Motion,
    terms: Sequence[Term],
    limits: JointLimits,
    stiffness: Stiffness = Stiffness(),  # noqa: B008 (frozen)
    prior: Motion | None = None,
    iterations: int = 6,
    progress: Progress = silent,
) -> Motion:
    """The motion near `start` that best meets `terms`, held to `prior` (by default `start`) by `stiffness`."""
    prior = start if prior is None else prior
    rotations, root = np.empty(start.rotations.shape), np.empty(start.root.shape)
    overlap = min(round(_OVERLAP_SECONDS * start.fps) + 1, _WINDOW // 3)
    edges = np.linspace(0, len(start), -(-len(start) // _WINDOW) + 1).astype(int)
    for first, stop in pairwise(edges):
        shared = min(overlap, first)
        frames = slice(first - shared, stop)
        window = _solve(start[frames], [term[frames] for term in terms], limits, stiffness, prior[frames], iterations)
        rotations[first:stop], root[first:stop] = window.rotations[shared:], window.root[shared:]
        if shared:
            seam, fade = slice(first - shared, first), np.sin(np.linspace(0, np.pi / 2, shared))[:, None] ** 2
            root[seam] += (window.root[:shared] - root[seam]) * fade
            rotations[seam] = rot.slerp(rotations[seam], window.rotations[:shared], fade)
            rotations[seam] = limits.clamp(replace(start, rotations=rotations[seam], root=root[seam])).rotations
        progress(stop / len(start))
    return replace(start, rotations=rotations, root=root)


def _solve(
    start: Motion, terms: Sequence[Term], limits: JointLimits, stiffness: Stiffness, prior: Motion, iterations: int
) -> Motion:
    free = free_coordinates(limits, (term.joints for term in terms))
    pose = Pose.of(start, free).stepped(np.zeros((len(start), len(free))), limits)
    anchor, weights = Pose.of(prior, free), stiffness.weights(free, start.fps)
    previous, scale = np.zeros((len(start), len(free))), np.ones((len(start), 1))
    moving = np.ones(len(start), bool)
    for _ in range(iterations):
        equations = linearise(pose, anchor, terms, limits, weights)
        step = equations.step() * moving[:, None]
        # A frame that swings back on its last step has overshot, as happens on a limb stretched towards a far target.
        swing = np.sum(step * previous, axis=1, keepdims=True) / (np.sum(previous**2, axis=1, keepdims=True) + 1e-12)
        scale = np.minimum(scale / np.maximum(1 - swing * scale, 0.5), 1)
        largest = np.abs(step[:, 3:]).max(axis=1, keepdims=True)
        previous = step * np.minimum(scale, _LARGEST_TURN / (largest + 1e-12))
        pose = pose.stepped(previous, limits)
        gain = -rot.dot(step, equations.gradient)
        if weights[1].any():
            moving[:] = gain.mean() > _SETTLED[0] or gain.max() > _SETTLED[1]
        else:  # a frame that is solved by itself must not depend on when the others settle
            moving &= gain > _SETTLED[0]
        if not moving.any():
            break
    return pose.motion(start.fps)
