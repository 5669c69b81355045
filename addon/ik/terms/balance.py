"""The centre of mass stays over the feet."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ..pose import Pose
from .base import Term

_LEVEL = np.eye(3, dtype=np.float32)[:2]


@dataclass(frozen=True, eq=False)
class Balance(Term):
    """The sum of points fixed to `joints` at `offsets` (P, 3), times `shares` (T, P), has X and Y of `lean` (T, 2).

    The shares of the masses add up to 1, and those of the supporting points to -1. `sigma` (T,) is in metres, and
    `robust` is as in `Observation`.
    """

    joints: Array
    offsets: Array
    shares: Array
    lean: Array
    sigma: Array
    robust: float = np.inf

    def __getitem__(self, frames: slice | Array) -> Self:
        return replace(self, shares=self.shares[frames], lean=self.lean[frames], sigma=self.sigma[frames])

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        points, shares = pose.points(self.joints, self.offsets), self.shares.astype(np.float32)
        misses = (shares[:, None] @ points)[:, 0, :2] - self.lean
        weights = ((self.sigma**2 + rot.dot(misses, misses) / self.robust**2) ** -0.5).astype(np.float32)[:, None]
        jacobian = pose.point_jacobian(self.joints, points, (shares * weights)[..., None, None] * _LEVEL)
        return (misses * weights).astype(np.float32), jacobian.reshape(*shares.shape, 2, -1).sum(axis=1)
