"""What the optimiser is asked to satisfy. A term gives weighted residuals and their Jacobian for all frames.

Targets are in the world; NaN means unseen. `sigma` is the expected error and broadcasts to (T, P); infinity switches a
sample off. An error of `robust` sigmas counts half, and larger ones ever less (Cauchy).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..body import rotations as rot
from ..core.arrays import Array
from .pose import Pose, cross_matrices

_EYE = np.eye(3, dtype=np.float32)


class Term(ABC):
    joints: Array  # (P,) the bones that the term looks at

    @abstractmethod
    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        """Residuals (T, M) and their Jacobian (T, M, free), in sigmas."""

    @abstractmethod
    def __getitem__(self, frames: slice | Array) -> Self:
        """The term for some of the frames."""


class _Tracking(Term):
    """A term with a target in every frame."""

    targets: Array
    sigma: Array | float
    robust: float

    def __getitem__(self, frames: slice | Array) -> Self:
        sigma = np.broadcast_to(self.sigma, self.targets.shape[:2])
        return replace(self, targets=self.targets[frames], sigma=sigma[frames])  # type: ignore[type-var]

    def weigh(self, errors: Array) -> tuple[Array, Array]:
        """Residuals (T, 3P) and the weights (T, P, 1, 1) that they carry, from errors (T, P, 3)."""
        errors = errors.astype(np.float32)
        squared = rot.dot(errors, errors)
        weights = (np.square(self.sigma, dtype=np.float32) + squared / self.robust**2) ** -0.5
        unseen = np.isnan(weights)
        weights[unseen], errors[unseen] = 0, 0
        return (errors * weights[..., None]).reshape(len(errors), -1), weights[..., None, None]


@dataclass(frozen=True, eq=False)
class Position(_Tracking):
    """Points fixed to `joints` at `offsets` (P, 3) meet `targets` (T, P, 3)."""

    joints: Array
    offsets: Array
    targets: Array
    sigma: Array | float
    robust: float = np.inf

    def errors(self, pose: Pose, points: Array) -> Array:
        return points + (pose.root[:, None] - self.targets)

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        points = pose.points(self.joints, self.offsets)
        residuals, weights = self.weigh(self.errors(pose, points))
        wrenches = np.zeros((*points.shape, 6), np.float32)
        wrenches[..., :3] = cross_matrices(points * weights[..., 0])
        for axis in range(3):
            wrenches[..., axis, 3 + axis] = weights[..., 0, 0]
        return residuals, pose.jacobian(self.joints, wrenches)


@dataclass(frozen=True, eq=False)
class Orientation(_Tracking):
    """The world rotations of `joints`, times `mounts` (P, 4), meet `targets` (T, P, 4)."""

    joints: Array
    mounts: Array
    targets: Array
    sigma: Array | float
    robust: float = np.inf

    def errors(self, pose: Pose) -> Array:
        """World rotation vectors from the targets to the pose."""
        mounted = rot.multiply(rot.from_matrix(pose.rotations[:, self.joints]), self.mounts)
        return rot.to_rotvec(rot.multiply(mounted, rot.inverse(self.targets)))

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        # The identity stands for the logarithm's Jacobian: the gradient is exact all the same.
        residuals, weights = self.weigh(self.errors(pose))
        return residuals, pose.jacobian(self.joints, weights * np.eye(3, 6, dtype=np.float32))


@dataclass(frozen=True, eq=False)
class Direction(_Tracking):
    """Links from one fixed point of the body to another point along the unit vectors `targets` (T, P, 3).

    A link starts on `base_joints` at `base_offsets` and ends on `joints` at `offsets`.
    """

    base_joints: Array
    base_offsets: Array
    joints: Array
    offsets: Array
    targets: Array
    sigma: Array | float
    robust: float = np.inf

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        bases, tips = pose.points(self.base_joints, self.base_offsets), pose.points(self.joints, self.offsets)
        lengths = np.maximum(rot.length(tips - bases), 1e-3)[..., None]
        directions = (tips - bases) / lengths
        residuals, weights = self.weigh(directions - self.targets)

        # A direction can only move across itself, so two rows a link hold all that three would.
        across = _tangents(directions)
        residuals = rot.dot(across, residuals.reshape(*directions.shape[:2], 1, 3)).reshape(len(tips), -1)
        rows = across * (weights / lengths[..., None])
        jacobian = pose.point_jacobian(self.joints, tips, rows)
        jacobian -= pose.point_jacobian(self.base_joints, bases, rows)
        return residuals, jacobian


def _tangents(directions: Array) -> Array:
    """Two unit vectors (..., 2, 3) at right angles to each direction and to each other."""
    x, y, z = np.moveaxis(directions, -1, 0)
    side = np.copysign(np.float32(1), z)
    bend = -1 / (side + z)
    tangents = [1 + side * x * x * bend, side * x * y * bend, -side * x, x * y * bend, side + y * y * bend, -y]
    return np.stack(tangents, axis=-1).reshape(*x.shape, 2, 3)


@dataclass(frozen=True, eq=False)
class Above(Term):
    """Points fixed to `joints` at `offsets` (P, 3) stay at or above the height `floor`, one or (T, 1)."""

    joints: Array
    offsets: Array
    floor: Array | float
    sigma: float

    def __getitem__(self, frames: slice | Array) -> Self:
        return replace(self, floor=self.floor[frames]) if isinstance(self.floor, np.ndarray) else self

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        points = pose.points(self.joints, self.offsets)
        height = (points[..., 2] + pose.root[:, 2:] - self.floor).astype(np.float32)
        weights = (height < 0).astype(np.float32) / self.sigma
        return height * weights, pose.point_jacobian(self.joints, points, weights[..., None, None] * _EYE[2:])
