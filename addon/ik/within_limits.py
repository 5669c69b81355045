"""A given motion, brought within the joint limits."""

import numpy as np

from ..body.limits import JointLimits
from ..body.motion import Motion
from ..body.skeleton import JOINTS
from ..core.progress import Progress, silent
from .equations import Stiffness
from .optimiser import refine
from .terms import Orientation

BONE_SIGMAS = np.array(
    [0.1 if name.endswith(("1", "2", "collar", "neck", "foot", "hand")) else 0.03 for name in JOINTS]
)
"""Radians. The limbs' directions matter more than how the trunk shares out a bend."""


def within_limits(motion: Motion, limits: JointLimits, progress: Progress = silent) -> Motion:
    """Where one joint meets its limit, its neighbours make up the difference."""
    bones = Orientation.of(motion, BONE_SIGMAS)
    return refine(motion, [bones], limits, Stiffness(2.0, np.inf), iterations=3, progress=progress)
