"""The fitting, corrected by the network: it is trained to tell how the one that it is given is wrong."""

from dataclasses import replace

import numpy as np

from ...body import rotations as rot
from ...body.motion import Motion
from ...body.skeleton import JOINT, JOINTS, SIDES
from ...core.arrays import Array
from ..network import Network
from ..options import SolveOptions
from .first_fitting import first_fitting, has_floor_at_zero, stands_at_ease
from .fitting import MIRRORED_VECTOR, Fitting
from .predict import Predictor, joint_tracks
from .signals import SHIFT_SPREAD, SIZE_SPREAD, TURN_SPREAD
from .tracks import DeviceTracks

_ROUNDS_AFTER = (0, 0, 10, 20)  # seconds; each round trusts the take more, and the usual fitting less
_LONGEST_ARMS = 1.12
_ARM_BONES = [JOINT[f"{side}_{part}"] for side in SIDES for part in ("elbow", "wrist")]


def calibrate(network: Network, tracks: DeviceTracks, options: SolveOptions) -> Fitting:
    """Everything that the options leave open, from tracks at the network's rate."""
    fitting = first_fitting(tracks, options)
    # The network sizes those who only run, crouch or crawl. With no floor to go by, that would merely move the floor.
    resize = options.skeleton is None and options.height is None and not stands_at_ease(tracks, fitting.skeleton.size)
    resize &= options.headset.floor is not None or has_floor_at_zero(tracks)
    for done, seconds in enumerate(_ROUNDS_AFTER):
        if len(tracks) / tracks.fps >= seconds:
            errors = Predictor(network, tracks, fitting, doubt=1.0).calibration_errors()
            fitting = _corrected(fitting, errors, tracks.seen[:, 1:].sum(axis=0), done == 0).overridden(options.headset)
            if resize:
                fitting = replace(fitting, skeleton=fitting.skeleton.scaled(float(np.exp(SIZE_SPREAD * errors[-1]))))
    return fitting


def doubt_of(options: SolveOptions) -> float:
    """How rough a calibrated fitting still is."""
    return 0.4 * float(
        np.mean([value is None for name, value in vars(options.headset).items() if "controller" in name])
    )


def with_reach(fitting: Fitting, tracks: DeviceTracks, motion: Motion) -> Fitting:
    """With arms as long as it takes to get from the motion's shoulders to the controllers."""
    shoulders = motion.joints[:, [JOINT[f"{side}_shoulder"] for side in SIDES]]
    needed = np.linalg.norm(joint_tracks(tracks, fitting)[0][:, 1:] - shoulders, axis=-1)[tracks.seen[:, 1:]]
    factors = np.ones(len(JOINTS))
    if len(needed):
        arm = fitting.skeleton.lengths[_ARM_BONES].sum() / 2
        factors[_ARM_BONES] = np.clip(np.percentile(needed, 92) / arm, 1, _LONGEST_ARMS)
    return replace(fitting, skeleton=fitting.skeleton.scaled(factors))


def _corrected(fitting: Fitting, errors: Array, frames: Array, is_first: bool) -> Fitting:
    """Both hands hold their controllers alike, so each has a say by its number of `frames`.

    Players look up more, and turn their palms down less, than the performers whom the network knows. Further rounds
    would take that for a slipped headset or a rolled controller, so those are corrected only once.
    """
    turns, shifts = errors[:9].reshape(3, 3) * TURN_SPREAD, errors[9:18].reshape(3, 3) * SHIFT_SPREAD
    shares = frames / max(frames.sum(), 1)
    turn = (shares @ [turns[1] * -MIRRORED_VECTOR, turns[2]]) * [is_first, 1, 1]
    shift = shares @ [shifts[1] * MIRRORED_VECTOR, shifts[2]]
    head, right = fitting.offsets[[0, 2]] + np.array([shifts[0] * is_first, shift]) * fitting.skeleton.size
    fitting = fitting.with_offsets(head, right).with_controller(rot.multiply(rot.from_rotvec(turn), fitting.mounts[2]))
    return fitting.changed(headset_pitch=-np.degrees(turns[0, 0])) if is_first else fitting
