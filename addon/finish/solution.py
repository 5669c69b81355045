"""A solved take."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..body.camera import Camera
from ..body.limits import JointLimits
from ..body.motion import Motion
from ..core.arrays import Array
from ..core.problem import Problem

if TYPE_CHECKING:
    from ..solvers.objective import Objective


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
    distances: Array | None = None  # (T, 24) metres, like `errors`; None in a result that stores none
    twist_observed: Array | None = None  # (24,) whether `errors` includes the turn about the bone
    problems: tuple[Problem, ...] = ()  # worst first, with the file's frame numbers
    first_frame: int = 0  # the file's number of the first frame
    floor_shift: float = 0.0  # metres by which the take was raised onto the floor
    camera: Camera | None = None  # the one that filmed the motion, if the take has image points
    default_hand_pose: str = "flat"  # what the body's fingers show if `motion.hands` is None
    objective: "Objective | None" = None  # what led to the motion; it is not stored
    is_loop: bool = False  # the last frame has the first frame's pose
