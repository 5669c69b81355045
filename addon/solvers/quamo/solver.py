"""QuaMo's entry point: a pose for every frame, then the learned filter."""

from dataclasses import replace

from ...body.motion import concatenate
from ...core.progress import Progress, silent, stage
from ...ik.within_limits import within_limits
from ...takes.take import Take
from ..objective import USUAL_STIFFNESS, Objective
from ..options import SolveOptions
from .filtering import QuaMo
from .frames import per_frame
from .white_noise import fit_to_keypoints, white_noise


def solve(take: Take, options: SolveOptions, progress: Progress = silent) -> Objective:
    quamo = QuaMo.load(options.video.quamo_weights)
    given, seen = per_frame(take, options, stage(progress, 0, 0.4))
    run = quamo.online if options.video.online else quamo.whole
    parts, filtering = [], stage(progress, 0.4, 0.85)
    for shot in take.shots:
        part = stage(filtering, shot.start / len(take), shot.stop / len(take))
        parts.append(run(given.motion[shot], seen[shot], take.camera_space, part))
    motion = concatenate(parts)
    # The take only measures the error. If it pulled, it would bring the estimator's slow errors back.
    objective = replace(given, motion=motion, terms=(), stiffness=USUAL_STIFFNESS, causal=options.video.online)
    if options.refine and not options.video.online:
        objective = replace(objective, motion=within_limits(motion, options.limits, stage(progress, 0.85, 0.9)))
        if noise := white_noise(take):
            objective = fit_to_keypoints(objective, seen, noise, options.limits, stage(progress, 0.9, 1))
    return replace(objective, motion=options.limits.clamp(objective.motion))
