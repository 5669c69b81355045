"""What every term offers, and what the terms that follow a take share."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Self

import numpy as np

from ...body import rotations as rot
from ...body import series
from ...body.motion import Motion
from ...body.smoothing import weighted_blur
from ...core.arrays import Array
from ..errors import JointErrors
from ..pose import Pose


class Term(ABC):
    joints: Array  # (P,) the bones that the term acts on

    @abstractmethod
    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        """Residuals (T, M) and their Jacobian (T, M, free), in sigmas."""

    @abstractmethod
    def __getitem__(self, frames: slice | Array) -> Self:
        """The term for some of the frames."""


class Observation(Term):
    """A term with `targets` (T, P, ...) that a take measured, in the world. NaN means unseen.

    `sigma` is the expected error and broadcasts to (T, P); infinity switches a sample off. An error of `robust` sigmas
    counts half, and larger ones ever less (Cauchy).
    """

    targets: Array
    sigma: Array | float
    robust: float

    @abstractmethod
    def errors(self, motion: Motion) -> JointErrors:
        """How far each joint of `motion` is from the targets."""

    @abstractmethod
    def misses(self, motion: Motion) -> Array:
        """(T, P, D) from `motion` to the targets, in the units of `sigma`. Vectors are in their bone's own axes."""

    @abstractmethod
    def targets_for(self, motion: Motion, misses: Array) -> Array:
        """The inverse of `misses`: the targets that `motion` would miss by that much."""

    def __getitem__(self, frames: slice | Array) -> Self:
        sigma = np.broadcast_to(self.sigma, self.targets.shape[:2])
        return replace(self, targets=self.targets[frames], sigma=sigma[frames])  # type: ignore[type-var]

    @property
    def seen(self) -> Array:
        """(T, P)"""
        return np.isfinite(self.targets[..., 0] * self.sigma)

    def weigh(self, errors: Array) -> tuple[Array, Array]:
        """Residuals (T, P * D) and the weights (T, P, 1, 1) that they carry, from errors (T, P, D)."""
        errors = errors.astype(np.float32)
        squared = rot.dot(errors, errors)
        weights = (np.square(self.sigma, dtype=np.float32) + squared / self.robust**2) ** -0.5
        unseen = np.isnan(weights)
        weights[unseen], errors[unseen] = 0, 0
        return (errors * weights[..., None]).reshape(len(errors), -1), weights[..., None, None]

    def smoothed(self, motion: Motion, prior: Motion, width: float) -> Self:
        """The term for a `prior` that is `motion` smoothed and moved.

        The targets move with the body, and their misses are blurred over `width` frames. So the term still pulls, but
        it does not put back the noise that smoothing took out.
        """
        margin = int(4 * width) + 1

        def targets(frames: slice) -> Array:
            first = max(frames.start - margin, 0)
            wider, kept = slice(first, frames.stop + margin), slice(frames.start - first, frames.stop - first)
            part = self[wider]
            misses = part.misses(motion[wider])
            blurred = weighted_blur(misses, part.weigh(misses)[1][..., 0] ** 2, width)
            return self.targets_for(prior[frames], np.where(part.seen[..., None], blurred, np.nan)[kept])

        return replace(self, targets=series.by_chunks(targets, len(motion)))  # type: ignore[type-var]


def one_sided(
    gaps: Array, sigma: Array | float, wanted: Array | float, pull_sigma: Array | float
) -> tuple[Array, Array]:
    """Residuals and weights that keep `gaps` positive within `sigma`, and pull them to `wanted` within `pull_sigma`.

    A small positive gap also damps the step. Otherwise a point would leave and enter the obstacle in turns.
    """
    pull = np.where(gaps < 0, sigma, pull_sigma) ** -2.0
    weights = np.sqrt(pull + (gaps >= 0) / (sigma + np.abs(gaps)) ** 2)
    residuals = np.where(gaps < 0, gaps, gaps - wanted) * pull / weights
    return residuals.astype(np.float32), weights.astype(np.float32)
