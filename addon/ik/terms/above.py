"""Points on the body stay out of the floor, or rest on it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...core.arrays import Array
from ..pose import Pose
from .base import Term

_VERTICAL = np.array([[0, 0, 1]], np.float32)


@dataclass(frozen=True, eq=False)
class Above(Term):
    """Points fixed to `joints` at `offsets` (P, 3) stay at or above the height `floor`, one or (T, 1), within `sigma`.

    Where `hover_sigma` (T, P) is finite, a point above the floor is also pulled down onto it.
    """

    joints: Array
    offsets: Array
    floor: Array | float
    sigma: float
    hover_sigma: Array | float = np.inf

    def __getitem__(self, frames: slice | Array) -> Self:
        def part(values: Array | float) -> Array | float:
            return values[frames] if isinstance(values, np.ndarray) else values

        return replace(self, floor=part(self.floor), hover_sigma=part(self.hover_sigma))

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        points = pose.points(self.joints, self.offsets)
        height = (points[..., 2] + pose.root[:, 2:] - self.floor).astype(np.float32)
        weights = 1 / np.where(height < 0, self.sigma, self.hover_sigma).astype(np.float32)
        return height * weights, pose.point_jacobian(self.joints, points, weights[..., None, None] * _VERTICAL)
