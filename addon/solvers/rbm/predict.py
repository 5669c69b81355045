"""A first motion from the network."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body import series
from ...body.motion import Motion, local_rotations
from ...body.skeleton import JOINT, JOINTS, Skeleton
from ...errors import SolveError
from ..network import Network, blend_windows, bundled
from .bodies import Tracks
from .features import FEATURES, RATE, WINDOW, Normalised, normalise

_STRIDE = 20
_TURNS = 3 * len(JOINTS)
_FINGERS = [JOINT["left_hand"], JOINT["right_hand"]]  # no body sees them


def load_network(path: str | None) -> Network:
    """The user's own weights, or else the bundled ones."""
    if path is None:
        return bundled("rbm")
    try:
        network = Network(Path(path))
        network(features=np.zeros((1, WINDOW, FEATURES)))
    except Exception as error:  # onnxruntime's errors share no narrower class
        raise SolveError(
            f"{path}: cannot be run as RBM weights. Choose the rbm.onnx of a training run, or clear RBM Weights."
        ) from error
    return network


def frame_step(fps: float) -> int:
    """How many of a take's frames lie between two of a window's."""
    return max(round(fps / RATE), 1)


def predict(network: Network, plates: Tracks, size: float = 1.0) -> Motion:
    """The pose, place and proportions of a performer who is about `size` times as large as the default body."""
    step = frame_step(plates.fps)
    inputs = normalise(replace(plates, positions=plates.positions / size), step)
    outputs = np.empty((len(plates), 2 * _TURNS + 3))
    for phase in range(min(step, len(plates))):  # interleaved, so that no frame is interpolated
        outputs[phase::step] = _run(network, inputs.features[phase::step])
    turns, shifts, bones = np.split(outputs, [_TURNS, _TURNS + 3], axis=1)
    skeleton = Skeleton.from_offsets(bones[np.isfinite(inputs.position[:, 0])].mean(axis=0).reshape(-1, 3))
    rotations, root = assemble(inputs, turns.reshape(len(plates), -1, 3), shifts)
    return Motion(skeleton.scaled(size), rotations, root * size, plates.fps)


def assemble(inputs: Normalised, turns: Array, shifts: Array) -> tuple[Array, Array]:
    """Joint rotations and the pelvis's path, from departures from the bodies. Frames without a trunk are bridged."""
    rotations = local_rotations(rot.multiply(inputs.bases, rot.from_rotvec(turns)))
    rotations[:, 0] = rot.multiply(inputs.orientation, rotations[:, 0])
    rotations[:, _FINGERS] = rot.IDENTITY
    rotations[np.isnan(inputs.position[:, 0])] = np.nan
    root = inputs.position + rot.rotate(inputs.orientation, shifts)
    return series.fill_rotation_gaps(rotations), series.fill_gaps(root)


def _run(network: Network, features: Array) -> Array:
    def window(frames: Array) -> Array:
        turns, shifts, _, bones = network(features=features[frames])
        bones = np.broadcast_to(bones.reshape(len(frames), 1, -1), (*frames.shape, _TURNS))
        return np.concatenate([turns.reshape(*frames.shape, -1), shifts, bones], axis=-1)

    return blend_windows(len(features), WINDOW, _STRIDE, window)
