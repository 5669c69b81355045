"""Damped Gauss-Newton over all frames at once, with the joint limits as hard bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ..body import rotations as rot
from ..body.limits import JointLimits
from ..body.motion import Motion
from ..core.arrays import Array
from ..core.progress import Progress, silent
from .equations import Stiffness, linearise
from .pose import Pose, free_coordinates
from .terms import Stationary, Term

_WINDOW = 450  # frames solved together; bounds the memory
_OVERLAP_SECONDS = 0.5
_LARGEST_TURN = 0.6  # radians a step; the linearisation is not valid beyond this
# A frame has converged once a step is this small; the next would gain about a hundredth as much.
_CONVERGED_GAIN, _CONVERGED_TURN = 8.0, 0.12  # squared sigmas, radians
_NEIGHBOURS_SECONDS = 0.05


def refine(
    start: Motion,
    terms: Sequence[Term],
    limits: JointLimits,
    stiffness: Stiffness = Stiffness(),  # noqa: B008 (frozen)
    prior: Motion | None = None,
    iterations: int = 6,
    progress: Progress = silent,
    stationary: Stationary | None = None,
    held: Array | None = None,
) -> Motion:
    """The motion near `start` that best meets `terms` and `stationary`, tied to `prior` (or `start`) by `stiffness`.

    The frames that are `held` (T,) do not move.
    """
    prior = start if prior is None else prior
    rotations, root = start.rotations.astype(float), start.root.astype(float)
    overlap = min(round(_OVERLAP_SECONDS * start.fps) + 1, _WINDOW // 3)
    edges = np.linspace(0, len(start), -(-len(start) // _WINDOW) + 1).astype(int)
    for first, stop in pairwise(edges):
        shared = min(overlap, first)
        frames = slice(first - shared, stop)
        fixed = np.zeros(stop - first + shared, bool) if held is None else held[frames].copy()
        fixed[0] |= shared > 0 and stationary is not None  # a planted foot stays where the last window left it
        window = _Window([term[frames] for term in terms], stationary and stationary[frames], prior[frames], fixed)
        solved = window.solve(Motion(start.skeleton, rotations, root, start.fps)[frames], limits, stiffness, iterations)
        rotations[first:stop], root[first:stop] = solved.rotations[shared:], solved.root[shared:]
        if shared:
            seam, fade = slice(first - shared, first), np.sin(np.linspace(0, np.pi / 2, shared))[:, None] ** 2
            root[seam] += (solved.root[:shared] - root[seam]) * fade
            rotations[seam] = rot.slerp(rotations[seam], solved.rotations[:shared], fade)
            rotations[seam] = limits.clamp(replace(start, rotations=rotations[seam], root=root[seam])).rotations
        progress(stop / len(start))
    return replace(start, rotations=rotations, root=root)


@dataclass(frozen=True, eq=False)
class _Window:
    """The frames that are solved together. Those that are `held` (T,) do not move."""

    terms: Sequence[Term]
    stationary: Stationary | None
    prior: Motion
    held: Array

    def solve(self, start: Motion, limits: JointLimits, stiffness: Stiffness, iterations: int) -> Motion:
        """Iterate on the frames that have not converged yet, with their neighbours."""
        observed = [term.joints for term in self.terms] + ([self.stationary.joints] if self.stationary else [])
        free = free_coordinates(start.skeleton, limits, observed)
        pose = Pose.of(start, free, limits).stepped(np.zeros((len(start), len(free))), limits)
        prior, weights = Pose.of(self.prior, free, limits), stiffness.weights(pose, start.fps)
        reach = max(round(_NEIGHBOURS_SECONDS * start.fps), 1) if weights[1].any() or self.stationary else 0
        previous, scale = np.zeros((len(start), len(free))), np.ones((len(start), 1))
        moving = ~self.held
        for _ in range(iterations if moving.any() else 0):
            frames = np.flatnonzero(maximum_filter1d(moving, 3 if reach else 1))  # a held frame borders each stretch
            terms, stationary = [term[frames] for term in self.terms], self.stationary and self.stationary[frames]
            equations = linearise(pose[frames], prior[frames], terms, limits, weights, ~moving[frames], stationary)
            step, gain = np.zeros_like(previous), np.zeros(len(start))
            step[frames] = equations.step()
            gain[frames] = np.abs(rot.dot(step[frames], equations.gradient))

            # A frame that reverses its last step has overshot, as a limb does when its target is out of reach.
            swing = (rot.dot(step, previous) / (rot.dot(previous, previous) + 1e-12))[:, None]
            scale = np.minimum(scale / np.maximum(1 - swing * scale, 0.5), 1)
            largest = np.abs(step[:, 3:]).max(axis=1)
            share = np.minimum(scale, _LARGEST_TURN / (largest[:, None] + 1e-12))
            if self.stationary:  # unequal steps in neighbouring frames would move a planted foot
                share = uniform_filter1d(minimum_filter1d(share, 2 * reach + 1, axis=0), 2 * reach + 1, axis=0)
            previous = step * share
            pose = pose.stepped(previous, limits)
            moving = (
                maximum_filter1d((gain > _CONVERGED_GAIN) | (largest > _CONVERGED_TURN), 2 * reach + 1) & ~self.held
            )
            if not moving.any():
                break
        return pose.motion(start.fps)
