"""Parts of the body stay out of the floor, or rest on it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...body.motion import Motion
from ...core.arrays import Array
from ..pose import Pose
from .base import Term, one_sided

_VERTICAL = np.array([[0, 0, 1]], np.float32)
_NEARLY_LOWEST = 0.01  # metres; points this near to a part's lowest share the push, so that a flat side does not rock


@dataclass(frozen=True, eq=False)
class Above(Term):
    """Parts fixed to `joints` stay at or above the height `floor`, within `sigma`.

    `offsets` are one point (P, 3) or K points (P, K, 3) of each part, of which the lowest counts. Where `rest_sigma` is
    finite, a part above the floor is pulled to the height `rest` over it. The arrays broadcast to (T, P).
    """

    joints: Array
    offsets: Array
    floor: Array | float
    sigma: float
    rest_sigma: Array | float = np.inf
    rest: Array | float = 0.0
    robust: float = np.inf  # as in `Observation`, for the pull alone

    def __getitem__(self, frames: slice | Array) -> Self:
        def part(values: Array | float) -> Array | float:
            return values[frames] if isinstance(values, np.ndarray) else values

        return replace(self, floor=part(self.floor), rest_sigma=part(self.rest_sigma), rest=part(self.rest))

    def heights(self, motion: Motion) -> Array:
        """(T, P) above the floor."""
        return motion.lowest(self.joints, self.offsets.reshape(len(self.joints), -1, 3)) - self.floor

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        axes, offsets = pose.rotations[:, self.joints], self.offsets.reshape(len(self.joints), -1, 3).astype(np.float32)
        rises = np.einsum("tpi,pki->tpk", axes[:, :, 2], offsets, optimize=True)
        lowest = rises.min(axis=-1)
        shares = np.exp((lowest[..., None] - rises) / _NEARLY_LOWEST)
        levers = np.einsum("tpk,pki->tpi", shares / shares.sum(axis=-1, keepdims=True), offsets, optimize=True)
        points = pose.joints[:, self.joints] + (axes @ levers[..., None])[..., 0]

        height = lowest + pose.joints[:, self.joints, 2] + pose.root[:, 2:] - self.floor
        pull = np.hypot(self.rest_sigma, (height - self.rest) / self.robust)
        residuals, weights = one_sided(height, self.sigma, self.rest, pull)
        return residuals, pose.point_jacobian(self.joints, points, weights[..., None, None] * _VERTICAL)
