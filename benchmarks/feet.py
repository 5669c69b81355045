"""Foot locking for every solver, and the travel that comes back from the steps of hip-centred takes.

python -m kinesolve.benchmarks.feet [val] [KinePose] [QuaMo] [KineST] [RBM] [travel]
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .. import load_take, solve
from ..addon.body import rotations as rot
from ..addon.body.feet import soles
from ..addon.body.motion import Motion
from ..addon.core.arrays import Array
from ..addon.finish.contacts import detect_contacts
from ..addon.solvers.rbm.bodies import LAYOUTS as BODY_LAYOUTS
from ..addon.takes.take import Take
from ..addon.takes.vocabulary import LAYOUTS
from ..tools.samples.points import PLUG_IN_GAIT, simulate_points
from .kinest.accuracy import unknown_devices
from .rbm.trials import Session
from .report import print_table
from .video.clips import choose_clips
from .video.estimator import landmark_files
from .video.mediapipe_pose import cases as filmed

Cases = Iterator[tuple[Take, Motion]]
_ON_FLOOR, _SKATE = 0.02, 0.02  # metres, and metres in a frame at 30 Hz
_CLIPS = 24


def sliding(motion: Motion, planted: Array) -> float:
    """The mean speed of heels and balls along the floor while they are `planted` (T, 4), in metres a second."""
    speed = rot.length(np.diff(soles(motion)[..., :2], axis=0)) * motion.fps
    return float(np.sum(speed * (planted[1:] & planted[:-1])) / max(np.sum(planted[1:] & planted[:-1]), 1))


def skating(motion: Motion) -> float:
    """The share of frames in which a foot is on the floor and none of its points there holds still."""
    points = soles(motion.resampled(30.0))
    down = (points[1:, :, 2] < _ON_FLOOR) & (points[:-1, :, 2] < _ON_FLOOR)
    moved = np.where(down, rot.length(np.diff(points[..., :2], axis=0)), np.inf).reshape(-1, 2, 2).min(axis=-1)
    return float(np.mean(((moved >= _SKATE) & np.isfinite(moved)).any(axis=1)))


def _simulated(split: str, record: Callable[[Motion, np.random.Generator], Take]) -> Cases:
    for seed, truth in enumerate(choose_clips(split, _CLIPS).values()):
        yield record(truth, np.random.default_rng(seed)), truth


def _filmed(split: str) -> Cases:
    yield from ((case.take, case.truth) for case in filmed(split))


def _keypoints(truth: Motion) -> Take:
    return simulate_points(truth, LAYOUTS["halpe-26"], noise=0.01)


def _hip_centred(truth: Motion) -> Take:
    take = _keypoints(truth)
    centred = take.positions - take.positions[:, [take.labels.index("mid_hip")]]
    return replace(take, positions=centred, from_video=True, hip_centred=True)


def _locking(cases: Cases) -> list[float]:
    rows, frames = [], []
    for take, truth in cases:
        planted = detect_contacts(truth)
        motions = [solve(take, foot_lock=lock).motion[-len(truth) :] for lock in (False, True)] + [truth]
        depth = -soles(motions[1])[..., 2].min()
        rows.append([*(100 * skating(m) for m in motions), *(100 * sliding(m, planted) for m in motions), 100 * depth])
        frames.append(len(truth))
    return [*np.average(rows, axis=0, weights=frames)[:-1], max(max(row[-1] for row in rows), 0.0)]


def _walks(split: str) -> dict[str, Motion]:
    """Clips that cover two metres or more with a foot on the floor nearly throughout."""
    return {
        name: motion
        for name, motion in choose_clips(split).items()
        if rot.length(_way(motion)) > 2 and detect_contacts(motion).any(axis=1).mean() > 0.9
    }


def _way(motion: Motion) -> Array:
    return (motion.root[-1] - motion.root[0])[:2]


def _filmed_walks(split: str, degrees: int) -> Cases:
    """Every third walk, filmed as it goes `degrees` away from the image plane, towards the camera."""

    def turned() -> dict[str, Motion]:
        walks = list(_walks(split).items())[::3]
        return {name: m.moved(rot.about_z(-np.radians(degrees) - np.arctan2(*_way(m)[::-1]))) for name, m in walks}

    for path, truth in landmark_files(f"{split}-walks-{degrees}", turned).items():
        yield load_take(path), truth


def _travel(cases: Cases) -> list[float]:
    """How far off the distance covered is. The performer's height is given, since one camera cannot tell it."""
    solved = [(solve(take, height=truth.skeleton.height).motion, truth) for take, truth in cases]
    misses = np.array([100 * (rot.length(_way(motion)) / rot.length(_way(truth)) - 1) for motion, truth in solved])
    return [len(misses), np.abs(misses).mean(), misses.mean(), np.abs(misses).max()]


def main() -> None:
    split, only = "val" if "val" in sys.argv else "test", set(sys.argv[1:]) - {"val"}
    sources = {
        "KinePose, markers": _simulated(split, lambda truth, _: simulate_points(truth, PLUG_IN_GAIT, 0.4, 0.001)),
        "KinePose, keypoints with 1 cm of noise": _simulated(split, lambda truth, _: _keypoints(truth)),
        "QuaMo, MediaPipe on rendered video": _filmed(split),
        "KineST, unknown devices": _simulated(split, unknown_devices),
        "RBM, layout F": _simulated(split, Session(BODY_LAYOUTS["F"]).take),
    }
    states = ("unlocked", "locked", "true")
    print_table(
        ["Take", *(f"Skating {s}, %" for s in states), *(f"Slide {s}, cm/s" for s in states), "Deepest, cm"],
        ([name, *_locking(cases)] for name, cases in sources.items() if not only or name.split(",")[0] in only),
    )
    walks = {
        "Keypoints with 1 cm of noise": ((_hip_centred(truth), truth) for truth in _walks(split).values()),
        "MediaPipe, across the picture": _filmed_walks(split, 0),
        "MediaPipe, towards the camera": _filmed_walks(split, 90),
    }
    print_table(
        ["Hip-centred walks", "Clips", "Mean miss, %", "Bias, %", "Worst, %"],
        ([name, *_travel(cases)] for name, cases in walks.items() if not only or "travel" in only),
    )


if __name__ == "__main__":
    main()
