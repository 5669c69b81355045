"""Putting the head and hands on their devices, and letting an arm hang whose controller is lost."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...body import rotations as rot
from ...body.angles import from_angles
from ...body.limits import JointLimits
from ...body.motion import Motion
from ...body.skeleton import JOINT, JOINTS, SIDES
from ...core.progress import Progress, silent
from ...ik.equations import Stiffness
from ...ik.optimiser import refine
from ...ik.terms import Orientation, Position
from .fitting import Fitting
from .signals import TRACKED
from .tracks import DeviceTracks

_POSITION_SIGMAS = np.array([0.002, 0.003, 0.003])
_TURN_SIGMAS = np.radians([1.5, 4.0, 4.0])
# Radians by which the network tends to be off. The pelvis is kept stiffer than that, since it swings the legs.
_JOINT_SIGMAS = {
    "pelvis": 0.008,
    "spine1": 0.04,
    "spine2": 0.04,
    "spine3": 0.04,
    "neck": 0.1,
    "head": 0.1,
    "collar": 0.08,
}
_SPREAD = np.array([[_JOINT_SIGMAS.get(name.split("_")[-1], 0.2)] for name in JOINTS])
_STIFFNESS = Stiffness(_SPREAD, _SPREAD / 0.1, root=0.012, root_speed=0.08)

_RELAXED = {"collar": (-6, 0, 0), "shoulder": (-74, 4, -8), "elbow": (18, 0, 0), "wrist": (5, 0, 0)}  # degrees
_RELAX_SECONDS = (0.5, 1.5)  # from the nearest sighting, over which an arm comes to hang
_RELAX_SHARE = 0.75  # the rest is the network's guess, which keeps some swing in a walk


def device_terms(tracks: DeviceTracks, fitting: Fitting) -> tuple[Position, Orientation]:
    return (
        Position(TRACKED, fitting.offsets, tracks.observed(tracks.positions), _POSITION_SIGMAS, robust=20.0),
        Orientation(TRACKED, fitting.mounts, tracks.observed(tracks.orientations), _TURN_SIGMAS, robust=4.0),
    )


def tracked(
    motion: Motion, tracks: DeviceTracks, fitting: Fitting, limits: JointLimits, progress: Progress = silent
) -> Motion:
    return refine(motion, device_terms(tracks, fitting), limits, _STIFFNESS, iterations=4, progress=progress)


def relaxed(motion: Motion, tracks: DeviceTracks) -> Motion:
    rotations = motion.rotations.copy()
    for side, seen in zip(SIDES, tracks.seen[:, 1:].T, strict=True):
        if seen.all():
            continue
        joints, angles = [JOINT[f"{side}_{part}"] for part in _RELAXED], np.zeros((len(JOINTS), 3))
        angles[joints] = np.radians(list(_RELAXED.values()))
        away = distance_transform_edt(~seen) / tracks.fps if seen.any() else np.full(len(seen), np.inf)
        share = _RELAX_SHARE * np.sin(np.interp(away, _RELAX_SECONDS, [0, np.pi / 2]))[:, None] ** 2
        rotations[:, joints] = rot.slerp(rotations[:, joints], from_angles(angles[1:])[np.subtract(joints, 1)], share)
    return replace(motion, rotations=rotations)
