"""Points on the body stay at a place on another of its bones."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ..pose import Pose
from .base import Term

_AXES = np.eye(3, dtype=np.float32)
_ROBUST = 3.0  # sigmas


@dataclass(frozen=True, eq=False)
class Attached(Term):
    """Points fixed to `point_joints` at `offsets` (P, 3) meet `places` (T, P, 3), given in the axes of `bones` (P,)."""

    point_joints: Array
    offsets: Array
    bones: Array
    places: Array
    sigma: Array  # (T, P)

    @property
    def joints(self) -> Array:  # type: ignore[override]
        return np.concatenate([self.point_joints, self.bones])

    def __getitem__(self, frames: slice | Array) -> Self:
        return replace(self, places=self.places[frames], sigma=self.sigma[frames])

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        points = pose.points(self.point_joints, self.offsets)
        errors = points - pose.joints[:, self.bones] - (pose.rotations[:, self.bones] @ self.places[..., None])[..., 0]
        weights = ((self.sigma**2 + rot.dot(errors, errors) / _ROBUST**2) ** -0.5).astype(np.float32)[..., None]
        jacobian = pose.relative_jacobian(self.point_joints, self.bones, points, weights[..., None] * _AXES)
        return (errors * weights).astype(np.float32).reshape(len(points), -1), jacobian
