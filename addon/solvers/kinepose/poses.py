"""KinePose for takes that hold rotations already: bridge the gaps and bring them within the limits."""

from dataclasses import replace

import numpy as np

from ...body import rotations as rot
from ...body import series
from ...body.motion import Motion
from ...body.skeleton import JOINTS
from ...core.errors import SolveError
from ...core.progress import Progress, silent
from ...ik.equations import Stiffness
from ...ik.optimiser import refine
from ...ik.terms import Orientation
from ...takes.take import Take
from ..estimate import Estimate
from ..options import SolveOptions

# The limbs' own directions matter more than how the trunk shares a bend out.
_SIGMA = np.array([0.1 if name.endswith(("1", "2", "collar", "neck", "foot", "hand")) else 0.03 for name in JOINTS])


def follow_poses(take: Take, options: SolveOptions, progress: Progress = silent) -> Estimate:
    given = take.motion
    if given is None or not np.isfinite(given.rotations[:, 0]).any():
        raise SolveError(f"{take.name}: the person has no pose in any frame. Pick another person or frame range.")
    rotations = series.fill_rotation_gaps(given.rotations)
    skeleton = options.body_for(given.skeleton)
    root = np.nan_to_num(series.fill_gaps(given.root)) * (skeleton.leg_length / given.skeleton.leg_length)
    motion = Motion(skeleton, np.where(np.isnan(rotations), rot.IDENTITY, rotations), root, take.fps)

    seen = Orientation(np.arange(len(JOINTS)), np.tile(rot.IDENTITY, (len(JOINTS), 1)), given.world_rotations, _SIGMA)
    if options.refine:  # where one joint meets its limit, its neighbours make up the difference
        wanted = replace(seen, targets=motion.world_rotations)
        motion = refine(motion, [wanted], options.limits, Stiffness(2.0, np.inf), iterations=3, progress=progress)
    return Estimate(options.limits.clamp(motion), (seen,))
