"""KinePose for keypoints: link directions drive the joints, whatever the links' lengths."""

import numpy as np

from ...errors import SolveError
from ...progress import Progress, silent
from ...takes.take import Take
from ..estimate import Estimate
from ..ik.optimiser import refine
from ..ik.terms import Position
from ..options import SolveOptions
from . import posture
from .coverage import coverage_warnings, nothing_to_solve
from .landmarks import KEYPOINTS, place
from .links import link_terms
from .proportions import fit_skeleton
from .start import first_pose, has_trunk, placed
from .tracks import Tracks

_MIDPOINTS = {"mid_hip": "left_hip right_hip", "mid_shoulder": "left_shoulder right_shoulder"}
_NOISE = (0.002, 0.02)  # metres; the upper end also stands in where a take is too short to measure
_ROOT_WEIGHTS = {"hip": 1.0, "pelvis": 1.0, "knee": 0.3, "ankle": 0.3, "shoulder": 0.3}
_ITERATIONS = 4


def solve_keypoints(
    take: Take, options: SolveOptions, progress: Progress = silent, measured: slice = slice(None)
) -> Estimate:
    """Solve the take. The performer's proportions and the noise level come from the frames `measured` alone."""
    seen = Tracks.of(take, KEYPOINTS)
    if not has_trunk(seen.points):
        raise SolveError(nothing_to_solve(take, "both hips or both shoulders"))
    # Frame by frame, nothing else bridges a gap.
    tracks = (seen.without_spikes(take.fps) if options.temporal else seen.filled()).with_means(_MIDPOINTS)

    performer = fit_skeleton(tracks, measured)
    skeleton = options.body_for(performer)
    tracks = tracks.mapped(tracks.stack(tracks.points) * (skeleton.leg_length / performer.leg_length))
    noise = float(np.clip(np.nan_to_num(tracks.noise(measured), nan=_NOISE[1]), *_NOISE))
    terms = link_terms(tracks, skeleton, noise, measured)
    if not terms:
        raise SolveError(nothing_to_solve(take, "two neighbouring joints in one frame"))

    whole = tracks.filled()
    marks = place([KEYPOINTS[name] for name in tracks.points], skeleton)
    points = Position(*marks, whole.stack(whole.points), noise)
    start = first_pose(whole.points, points, skeleton, options.limits, take.fps, options.temporal)
    stiffness = posture.stiffness(options.temporal)
    motion = refine(start, terms, options.limits, stiffness, posture.relaxed(start), _ITERATIONS, progress)

    weights = [_ROOT_WEIGHTS.get(name.split("_")[-1], 0.01) * trust**2 for name, trust in tracks.confidence.items()]
    motion = placed(motion, Position(*marks, tracks.stack(tracks.points), noise), np.stack(weights, axis=1))
    return Estimate(motion, (terms[0],), warnings=coverage_warnings(seen, terms[0].joints))
