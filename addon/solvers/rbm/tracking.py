"""The optimiser's share: mounts and bone lengths over the whole take, then every frame."""

from collections.abc import Callable
from dataclasses import replace

from ...body.limits import JointLimits
from ...body.motion import Motion
from ...progress import Progress, silent
from ..ik.calibration import calibrate
from ..ik.equations import Stiffness
from ..ik.optimiser import refine
from ..ik.terms import Orientation, Position
from .bodies import BONES, Tracks
from .mounting import Mounting
from .predict import frame_step

Guess = Callable[[Tracks, float], Motion]
"""A first motion from virtual plates and the performer's size."""

_POSITION_SIGMA, _ORIENTATION_SIGMA = 0.005, 0.03  # m and radians: mostly the flesh moving under a plate
_ROBUST = 4.0
_STIFFNESS = Stiffness(pose=0.12, speed=0.6, root=0.2, root_speed=1.0)


def first_motion(guess: Guess, tracks: Tracks, mounting: Mounting) -> Motion:
    """The guess, on the mounting's skeleton."""
    return replace(guess(mounting.plates(tracks), mounting.skeleton.size), skeleton=mounting.skeleton)


def sparse(tracks: Tracks) -> Tracks:
    """The tracks at about the network's own rate, which is all that calibration needs."""
    return tracks.every(frame_step(tracks.fps))


def observations(tracks: Tracks, mounting: Mounting) -> tuple[Position, Orientation]:
    used = mounting.known & tracks.seen.any(axis=0)
    return (
        Position(BONES[used], mounting.offsets[used], tracks.positions[:, used], _POSITION_SIGMA, _ROBUST),
        Orientation(BONES[used], mounting.mounts[used], tracks.orientations[:, used], _ORIENTATION_SIGMA, _ROBUST),
    )


def recalibrated(guess: Guess, tracks: Tracks, mounting: Mounting, limits: JointLimits, resize: bool) -> Mounting:
    """The mounting that explains the take best; if `resize`, with the bone lengths that do."""
    tracks = sparse(tracks)
    start = first_motion(guess, tracks, mounting)
    used = mounting.known & tracks.seen.any(axis=0)
    fitted = calibrate(
        start,
        *observations(tracks, mounting),
        limits,
        offset_sigma=mounting.offset_sigma[used],
        mount_sigma=mounting.mount_sigma[used],
        shape_sigma=float(resize),
        stiffness=_STIFFNESS,
        **_CALIBRATION,
    )
    assert fitted.orientation is not None
    offsets, mounts = mounting.offsets.copy(), mounting.mounts.copy()
    offsets[used], mounts[used] = fitted.position.offsets, fitted.orientation.mounts
    return replace(mounting, skeleton=fitted.skeleton, offsets=offsets, mounts=mounts)


_CALIBRATION = dict(frames=60, rounds=4, evidence=12.0)


def tracked(
    start: Motion, tracks: Tracks, mounting: Mounting, limits: JointLimits, progress: Progress = silent
) -> Motion:
    return refine(start, observations(tracks, mounting), limits, _STIFFNESS, iterations=3, progress=progress)
