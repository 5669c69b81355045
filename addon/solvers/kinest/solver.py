"""KineST: calibrate, let the network give a first motion, then fit that to the devices."""

from dataclasses import replace

import numpy as np

from ...body.motion import concatenate
from ...body.skeleton import SIDES
from ...core.progress import Progress, silent, stage
from ...takes.take import Take
from ..objective import Objective
from ..options import SolveOptions
from .calibration import HeadsetCalibration
from .first_calibration import has_floor_at_zero
from .network_calibration import calibrate, remaining_uncertainty, with_reach
from .predict import Predictor, load_network
from .tracking import device_terms, fit_to_devices, with_relaxed_arms
from .tracks import DeviceTracks

_NOTICEABLE_SECONDS = 0.5


def solve(take: Take, options: SolveOptions, progress: Progress = silent) -> Objective:
    network, tracks = load_network(options.headset.kinest_weights), DeviceTracks.of(take)
    slow = tracks.at_network_rate()
    calibration = calibrate(network, slow, options)
    parts, predicting = [], stage(progress, 0.05, 0.35)
    for shot, slow_shot in zip(tracks.shots, slow.shots, strict=True):
        predictor = Predictor(network, slow[slow_shot], calibration, remaining_uncertainty(options))
        part = stage(predicting, shot.start / len(take), shot.stop / len(take))
        parts.append(predictor.motion(shot.stop - shot.start, take.fps, part))
    motion = with_relaxed_arms(concatenate(parts), tracks)
    if options.skeleton is None:
        calibration = with_reach(calibration, tracks, motion)
        motion = replace(motion, skeleton=calibration.skeleton)
    lift = np.array([0.0, 0.0, -calibration.floor])  # so that the body stands on Blender's grid
    motion, tracks = motion.moved(shift=lift), replace(tracks, positions=tracks.positions + lift)
    terms = device_terms(tracks, calibration)
    if options.refine:
        motion = fit_to_devices(motion, tracks, calibration, options.limits, stage(progress, 0.35, 1.0))
    return Objective(
        motion,
        terms,
        terms if options.refine else (),
        feet_inferred=True,
        on_floor=True,
        lift=-calibration.floor if options.headset.floor is None else 0.0,
        assumptions=_assumptions(calibration, slow, options),
        warnings=_warnings(tracks),
    )


def _assumptions(calibration: HeadsetCalibration, tracks: DeviceTracks, options: SolveOptions) -> dict[str, str]:
    def listed(device: str) -> str:
        texts = []
        for name, value in vars(calibration.values).items():
            owner, _, part = name.partition("_")
            if owner == device:
                amount = f"{value:.0f} degrees" if part in ("pitch", "yaw", "roll") else f"{value:.3f} m"
                texts.append(f"{part} {amount}" + ("" if getattr(options.headset, name) is None else " (given)"))
        return ", ".join(texts)

    floor = "the take's origin" if has_floor_at_zero(tracks) else "a standing player's height below the headset"
    moved = ", moved to height 0" if calibration.floor else ""
    is_sized = options.skeleton is not None or options.height is not None
    return {
        "floor": f"at {calibration.floor:.2f} m ({floor if options.headset.floor is None else 'given'}){moved}",
        "height": f"{calibration.skeleton.height:.2f} m ({'given' if is_sized else 'from the headset and the reach'})",
        "headset": listed("headset"),
        "controllers": listed("controller"),
    }


def _warnings(tracks: DeviceTracks) -> tuple[str, ...]:
    unworn = ~tracks.seen[:, 0]
    faults = [(unworn, "The headset is lost or taken off", "The body waits there")]
    for side, seen in zip(SIDES, tracks.seen[:, 1:].T, strict=True):
        faults.append((~seen & ~unworn, f"The {side} controller is lost or frozen", "That arm is relaxed there"))
    return tuple(
        f"{cause} for {lost.sum() / tracks.fps:.1f} s ({lost.mean():.0%} of the take). {effect}."
        for lost, cause, effect in faults
        if lost.all() or lost.sum() >= _NOTICEABLE_SECONDS * tracks.fps
    )
