"""KinePose for labelled markers: calibrate the body on the take itself, then track."""

from dataclasses import replace

import numpy as np

from ...body import rotations as rot
from ...body import series
from ...body.motion import Motion
from ...body.skeleton import DEFAULT_SKELETON, SIDES
from ...core.arrays import Array
from ...core.errors import SolveError
from ...core.progress import Progress, silent, stage
from ...ik.calibration import calibrate
from ...ik.optimiser import refine
from ...ik.terms import Position
from ...takes.take import Take
from ..objective import USUAL_STIFFNESS, Objective
from ..options import SolveOptions
from . import posture
from .coverage import coverage_warnings, nothing_to_solve
from .landmarks import MARKERS, place, span
from .start import first_pose, has_trunk, placed
from .tracks import PointTracks

# Markers near each joint, best first.
_NEAR = {
    "hip": ("ASI PSI", "FWT BWT", "ASI", "FWT", "PSI", "BWT"), "knee": ("KNE KNM", "KNE", "THI"),
    "ankle": ("ANK MED", "ANK", "HEE", "TIB"), "shoulder": ("SHO",), "elbow": ("ELB", "UPA"),
    "wrist": ("WRA WRB", "WRA", "WRB", "FIN"),
}  # fmt: skip
_RIGID_SPANS = ("ASI KNE", "FWT KNE", "KNE ANK", "ELB WRA", "ELB WRB", "SHO ELB", "HEE TOE")
_SIGMA = 0.01  # metres that skin slides over bone
_ROBUST = 4.0
_STRAY = 0.06  # metres from its place on the body, beyond which a marker is probably mislabelled


def solve_markers(take: Take, options: SolveOptions, progress: Progress = silent) -> Objective:
    seen = PointTracks.of(take, MARKERS)
    tracks = seen.without_spikes(take.fps) if seen.points and options.temporal else seen
    whole = tracks.filled() if tracks.points else tracks
    centres = _joint_centres(whole)
    if not has_trunk(centres):
        raise SolveError(nothing_to_solve(take, "Plug-in-Gait or CMU markers on both sides of the waist or shoulders"))

    skeleton = options.skeleton or DEFAULT_SKELETON.scaled(_size(tracks))
    landmarks = [MARKERS[name] for name in tracks.points]
    markers = Position(*place(landmarks, skeleton), tracks.stack(tracks.points), _SIGMA, _ROBUST)
    bridged = whole.stack(whole.points)
    gapless = replace(markers, targets=bridged)
    start = placed(first_pose(centres, gapless, skeleton, options.limits, take.fps, options.temporal), gapless)
    stiffness, prior = posture.stiffness(options.temporal), posture.relaxed(start, options.temporal)
    body = calibrate(
        start,
        markers,
        None,
        options.limits,
        offset_sigma=np.array([[mark.spread] for mark in landmarks]),
        shape_sigma=0.0 if options.skeleton else 1.0,
        stiffness=stiffness,
        prior=prior,
    )
    progress(0.2)

    tracked = body.position
    if not options.temporal:  # nothing else bridges a gap
        tracked = replace(tracked, targets=bridged, sigma=np.where(np.isnan(tracked.targets[..., 0]), 0.2, _SIGMA))
    start = replace(start, skeleton=body.skeleton)
    motion = refine(start, [tracked], options.limits, stiffness, prior, progress=stage(progress, 0.2, 1))
    fit, strays = _fit(motion, replace(body.position, targets=seen.stack(seen.points)), list(seen.points))
    if options.height and not options.skeleton:  # markers measure the performer, so a height rescales the result
        scale = options.height / motion.skeleton.height
        motion = replace(motion, skeleton=motion.skeleton.scaled(scale), root=motion.root * scale)
        tracked = replace(tracked, offsets=tracked.offsets * scale, targets=tracked.targets * scale)
    return Objective(
        motion,
        (tracked,),
        (tracked,),
        USUAL_STIFFNESS if options.temporal else USUAL_STIFFNESS.per_frame(),
        assumptions={"calibration": fit},
        warnings=coverage_warnings(markers.joints) + strays,
    )


def _joint_centres(tracks: PointTracks) -> dict[str, Array]:
    centres = {}
    for side, letter in zip(SIDES, "LR", strict=True):
        for joint, choices in _NEAR.items():
            groups = ([letter + name for name in choice.split()] for choice in choices)
            if names := next((group for group in groups if set(group) <= tracks.points.keys()), None):
                centres[f"{side}_{joint}"] = tracks.stack(names).mean(axis=1)
    return centres


def _size(tracks: PointTracks) -> float:
    ratios = []
    for pair in ([letter + name for name in ends.split()] for ends in _RIGID_SPANS for letter in "LR"):
        if (distance := tracks.distance(pair[0], pair[1])) > 0:
            ratios.append(distance / span([MARKERS[name] for name in pair], DEFAULT_SKELETON))
    return float(np.median(ratios)) if ratios else 1.0


def _fit(motion: Motion, markers: Position, names: list[str]) -> tuple[str, tuple[str, ...]]:
    """How near the markers stay to their places on the body, and a warning about those that stray."""
    misses = series.by_chunks(
        lambda frames: rot.length(motion[frames].points(markers.joints, markers.offsets) - markers.targets[frames]),
        len(motion),
    )
    strays = [name for name, often in zip(names, np.mean(misses > _STRAY, axis=0), strict=True) if often > 0.1]
    warning = f"Some markers often stray from the body. Check the joint limits, and these labels: {', '.join(strays)}."
    rms, outliers = np.sqrt(np.mean(misses[misses <= _STRAY] ** 2)), np.sum(misses > _STRAY) / np.isfinite(misses).sum()
    summary = f"{len(names)} markers fitted on this take: {rms * 1000:.1f} mm RMS, {outliers:.1%} of samples astray"
    return summary, (warning,) * bool(strays)
