"""The term that moves the joints of a hand together, as far as the take does not show them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from ..body.hands.joints import ACROSS, FINGERS, INDEX, PER_HAND, THUMB
from ..core.arrays import Array
from ..ik.pose import ROOT, Pose
from ..ik.terms import Term

_LAST_JOINT = 0.65  # a tendon bends the last joint by this share of the middle one's bend
_LOOSE, _FIRM, _TIGHT = 0.8, 0.2, 0.05  # radians


@dataclass(frozen=True, eq=False)
class Coupling(Term):
    """`matrix` (M, 45) times the angles' departure from `usual` (45,) is zero, in sigmas."""

    joints: Array
    matrix: Array
    usual: Array

    @classmethod
    def for_points(cls, counts: Array, usual: Array) -> "Coupling":
        """For a hand with `counts` (5,) points on its fingers."""
        flexions = np.eye(3 * PER_HAND)[::3].reshape(len(FINGERS), 3, -1)
        rows = []
        for finger, (first, second, third) in enumerate(flexions):
            is_few, share = counts[finger] < 4, 1 if finger == THUMB else _LAST_JOINT
            rows.append((third - share * second) / (_TIGHT if is_few else _LOOSE if finger == THUMB else 2 * _FIRM))
            rows.append((second - first) / (2 * _FIRM if counts[finger] < 2 else 4 * _LOOSE))
        for one, other in pairwise(ACROSS):
            sigma = _LOOSE if counts[[one, other]].all() else 2 * _FIRM if one == INDEX else _FIRM / 2
            rows += list((flexions[one] - flexions[other])[:2] / sigma)
        return cls(np.arange(1, PER_HAND + 1), np.array(rows, np.float32), usual.ravel())

    def linearise(self, pose: Pose) -> tuple[Array, Array]:
        jacobian = np.pad(self.matrix, ((0, 0), (ROOT, 0)))[:, pose.free]
        residuals = ((pose.angles - self.usual) @ self.matrix.T).astype(np.float32)
        return residuals, np.broadcast_to(jacobian, (len(residuals), *jacobian.shape))

    def __getitem__(self, frames: slice | Array) -> Self:
        return self
