"""QuaMo's entry point: a pose for every frame, the estimator's mistakes undone, then the learned filter."""

from dataclasses import replace

from ...body.motion import Motion
from ...core.progress import Progress, silent, stage
from ...takes.take import Take, TakeKind
from ..estimate import Estimate
from ..kinepose.poses import follow_poses
from ..options import SolveOptions
from .filtering import QuaMo
from .frames import per_frame


def solve(take: Take, options: SolveOptions, progress: Progress = silent) -> Estimate:
    quamo = QuaMo.load(options.video.quamo_weights)
    given, seen = per_frame(take, options, stage(progress, 0, 0.4))
    run = quamo.online if options.video.online else quamo.whole
    motion = run(given.motion, seen, take.camera_space, stage(progress, 0.4, 0.85))
    if options.refine and not options.video.online:
        motion = _within_limits(motion, take, options, stage(progress, 0.85, 1))
    return replace(given, motion=options.limits.clamp(motion))


def _within_limits(motion: Motion, take: Take, options: SolveOptions, progress: Progress) -> Motion:
    """Refinement follows the filtered poses and not the take, which would bring the estimator's errors back."""
    filtered = replace(take, kind=TakeKind.POSES, motion=motion)
    return follow_poses(filtered, replace(options, skeleton=motion.skeleton), progress).motion
