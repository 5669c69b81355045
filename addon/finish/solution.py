"""A solved take."""

from dataclasses import dataclass

from ..body.limits import JointLimits
from ..body.motion import Motion
from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `kinesolve.solve`, with the take's frames and rate."""

    name: str  # the take's
    solver: str
    motion: Motion
    unsmoothed: Motion  # the solver's own result, before smoothing and foot locking
    errors: Array  # (T, 24) radians against the take's observations; NaN where there is nothing to compare
    contacts: Array  # (T, 2) whether the left and the right foot is planted
    limits: JointLimits
    betas: Array  # SMPL shape; zeros where none is known
    assumptions: dict[str, str]
    warnings: tuple[str, ...]
    timings: dict[str, float]  # seconds per step
