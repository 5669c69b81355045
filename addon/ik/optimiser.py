"""Damped Gauss-Newton over all frames at once, with the joint limits as hard bounds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..body import rotations as rot
from ..body.limits import JointLimits
from ..body.motion import Motion
from ..core.progress import Progress, silent
from .equations import Stiffness, linearise
from .pose import Pose, free_coordinates
from .terms import Term

_WINDOW = 450  # frames solved together; bounds the memory
_OVERLAP_SECONDS = 0.5
_LARGEST_TURN = 0.6  # radians a step, beyond which the linearisation misleads
# A frame has settled once a step is this small; the next would gain about a hundredth as much.
_SETTLED_GAIN, _SETTLED_TURN = 8.0, 0.12  # squared sigmas, radians
_NEIGHBOURS_SECONDS = 0.05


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
    """Iterate on the frames that have not settled yet, with their neighbours."""
    free = free_coordinates(limits, (term.joints for term in terms))
    pose = Pose.of(start, free).stepped(np.zeros((len(start), len(free))), limits)
    anchor, weights = Pose.of(prior, free), stiffness.weights(free, start.fps)
    reach = max(round(_NEIGHBOURS_SECONDS * start.fps), 1) if weights[1].any() else 0
    previous, scale = np.zeros((len(start), len(free))), np.ones((len(start), 1))
    moving = np.ones(len(start), bool)
    for _ in range(iterations):
        frames = np.flatnonzero(maximum_filter1d(moving, 3 if reach else 1))  # a held frame borders each stretch
        equations = linearise(
            pose[frames], anchor[frames], [t[frames] for t in terms], limits, weights, ~moving[frames]
        )
        step, gain = np.zeros_like(previous), np.zeros(len(start))
        step[frames] = equations.step()
        gain[frames] = -rot.dot(step[frames], equations.gradient)

        # A frame that swings back on its last step has overshot, as happens on a limb stretched towards a far target.
        swing = (rot.dot(step, previous) / (rot.dot(previous, previous) + 1e-12))[:, None]
        scale = np.minimum(scale / np.maximum(1 - swing * scale, 0.5), 1)
        largest = np.abs(step[:, 3:]).max(axis=1)
        previous = step * np.minimum(scale, _LARGEST_TURN / (largest[:, None] + 1e-12))
        pose = pose.stepped(previous, limits)
        moving = maximum_filter1d((gain > _SETTLED_GAIN) | (largest > _SETTLED_TURN), 2 * reach + 1)
        if not moving.any():
            break
    return pose.motion(start.fps)
