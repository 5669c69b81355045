"""The normal equations of one Gauss-Newton step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import solveh_banded

from ..body.limits import JointLimits
from ..core.arrays import Array
from .pose import ROOT, Pose
from .terms import Stationary, Term

_ROUNDING_GUARD = 1e-5  # share of the diagonal added to it, so that float32 keeps the matrix positive definite
_PINNED = 1e14


@dataclass(frozen=True, eq=False)
class Stiffness:
    """How far a motion may depart from the prior, and how fast that departure may change. Infinity leaves it free.

    `pose` (radians) and `speed` (radians a second) broadcast to (24, 3); the first row is the pelvis, about the world's
    axes. `root` (metres) and `root_speed` (metres a second) broadcast to (3,). Each acts on every frame, as the terms
    do, so the result does not depend on the frame rate.
    """

    pose: Array | float = 0.5
    speed: Array | float = 2.0
    root: Array | float = 1.0
    root_speed: Array | float = 1.0

    def per_frame(self) -> "Stiffness":
        """With no coupling between frames."""
        return replace(self, speed=np.inf, root_speed=np.inf)

    def weights(self, pose: Pose, fps: float) -> tuple[Array, Array]:
        """Squared weights (free,) of the departure and of its change from frame to frame."""

        def squared(root: Array | float, joints: Array | float) -> Array:
            sigmas = np.concatenate(
                [np.broadcast_to(root, 3), np.broadcast_to(joints, pose.skeleton.rest.shape).ravel()]
            )
            return sigmas[pose.free] ** -2.0

        return squared(self.root, self.pose), squared(self.root_speed, self.speed) * fps**2


@dataclass(frozen=True, eq=False)
class Equations:
    """One block (T, n, n) a frame, minus `coupling` (n,) between a coordinate's neighbouring frames.

    `links` (T - 1, m, m) couple the first m coordinates of a frame (rows) with those of the next (columns).
    """

    blocks: Array
    coupling: Array
    gradient: Array  # (T, n)
    jacobian: Array  # (T, M, n), the terms' stacked
    links: Array

    def step(self) -> Array:
        """The step (T, n), in time linear in T."""
        frames, n = self.gradient.shape
        # LAPACK's lower band holds each row from its diagonal onwards, which is the block read with a skew.
        item = self.blocks.itemsize
        skewed = as_strided(self.blocks, (frames, n - 1, n + 1), (n * n * item, (n + 1) * item, item), writeable=False)
        inside = (np.add.outer(np.arange(n - 1), np.arange(n + 1)) < n).astype(np.float32)
        m = self.links.shape[1]
        band = np.zeros((frames, n, n + max(m, 1)), self.blocks.dtype)
        np.multiply(skewed, inside, out=band[:, :-1, : n + 1])
        band[:, -1, 0] = self.blocks[:, -1, -1]
        band[:-1, :, n] = -self.coupling
        as_strided(band[:, :, n:], self.links.shape, (band.strides[0], band.strides[1] - item, item))[...] += self.links
        downhill = -self.gradient.astype(band.dtype).ravel()
        step = solveh_banded(
            band.reshape(frames * n, -1).T, downhill, lower=True, overwrite_ab=True, check_finite=False
        )
        return step.reshape(frames, n)


def linearise(
    pose: Pose,
    prior: Pose,
    terms: Sequence[Term],
    limits: JointLimits,
    weights: tuple[Array, Array],
    held: Array | bool = False,
    stationary: Stationary | None = None,
) -> Equations:
    """The equations at `pose`. A coordinate that presses against its limit is pinned, as are the `held` (T,) frames."""
    nothing = np.zeros((len(pose.root), 0), np.float32), np.zeros((len(pose.root), 0, len(pose.free)), np.float32)
    residuals, jacobians = zip(*([term.linearise(pose) for term in terms] or [nothing]), strict=True)
    jacobian = np.concatenate(jacobians, axis=1) if len(terms) > 1 else jacobians[0]
    blocks = np.swapaxes(jacobian, 1, 2) @ jacobian
    gradient = (np.concatenate(residuals, axis=1)[:, None] @ jacobian)[:, 0]

    tether, coupling = weights
    departure = pose.departure(prior)
    change = np.diff(departure, axis=0)
    change[:, ROOT:] -= 2 * np.pi * np.round(change[:, ROOT:] / (2 * np.pi))  # an unlimited twist wraps round
    change *= coupling
    gradient = gradient + departure * tether
    gradient[1:] += change
    gradient[:-1] -= change

    diagonal = np.einsum("tii->ti", blocks)
    diagonal[1:] += coupling
    diagonal[:-1] += coupling
    diagonal += tether + _ROUNDING_GUARD * (diagonal + 1)

    links = np.zeros((len(blocks) - 1, 0, 0))
    if stationary is not None:
        blocks = blocks.astype(float)  # a contact is too stiff for float32
        links = _add_stationary(blocks, gradient, *stationary.linearise(pose))
    pinned = _pressing(pose, gradient, limits) | np.reshape(held, (-1, 1))
    gradient[pinned] = 0
    np.einsum("tii->ti", blocks)[pinned] += _PINNED
    return Equations(blocks, coupling, gradient, jacobian, links)


def _add_stationary(blocks: Array, gradient: Array, residuals: Array, earlier: Array, later: Array) -> Array:
    """Add the term to each frame's own block and gradient, and return the links between the frames."""
    m = earlier.shape[-1]
    for frames, jacobian in ((slice(None, -1), earlier), (slice(1, None), later)):
        blocks[frames, :m, :m] += np.swapaxes(jacobian, 1, 2) @ jacobian
        gradient[frames, :m] += (residuals[:, None] @ jacobian)[:, 0]
    return np.swapaxes(earlier, 1, 2) @ later


def _pressing(pose: Pose, gradient: Array, limits: JointLimits) -> Array:
    columns = pose.free[ROOT:] - ROOT
    angles, slope = pose.angles[:, columns], gradient[:, ROOT:]
    lower, upper = (wall.ravel()[columns] for wall in limits.walls)
    low, high = (angles <= lower + 1e-6) & (slope > 0), (angles >= upper - 1e-6) & (slope < 0)
    return np.pad(low | high, ((0, 0), (ROOT, 0)))
