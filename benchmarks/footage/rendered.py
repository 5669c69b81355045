"""Rendered footage of the corpus, with the true motion and camera. The videos are made once and cached."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.camera import Camera, Lens
from ...addon.body.motion import Motion
from ...addon.core.files import atomic
from ...addon.finish.floor import floor_height, lowest
from ...training.corpus import CACHE, load_clips
from ..video.clips import FPS, choose_clips
from .studio import aimed_camera, film, write_video

HEADINGS = {"across the picture": 0.0, "toward the camera": -np.pi / 2}
_SIZE = (960, 540)
_SECONDS = 4
_WALK, _WALK_SPEEDS = 3.0, (0.7, 1.9)  # metres, and metres a second


@dataclass(frozen=True, eq=False)
class Clip:
    video: Path
    truth: Motion
    camera: Camera


def varied(split: str, count: int = 16) -> list[Clip]:
    """Motions of every kind, each at a heading of its own."""
    motions = choose_clips(split, count).items()
    return [
        _filmed(f"{split}-{name}", motion[: round(_SECONDS * FPS)], seed) for seed, (name, motion) in enumerate(motions)
    ]


def walks(split: str, heading: str, count: int = 8) -> list[Clip]:
    """Straight walks of three metres."""
    found = straight_walks(split)
    names = [list(found)[index] for index in np.unique(np.linspace(0, len(found) - 1, count).astype(int))]
    turn = rot.about_z(HEADINGS[heading])
    return [_filmed(f"{split}-{name}-{heading.split()[0]}", found[name].moved(turn), s) for s, name in enumerate(names)]


def straight_walks(split: str) -> dict[str, Motion]:
    walks = {clip.name: _straight_walk(clip.motion) for clip in load_clips(split)}
    return {name: _centred(walk) for name, walk in walks.items() if walk is not None}


def _centred(motion: Motion) -> Motion:
    return motion.moved(shift=-np.append(motion.root[:, :2].mean(axis=0), floor_height(motion)))


def _straight_walk(motion: Motion) -> Motion | None:
    """The first `_WALK` metres, turned to run along +X, if they are a straight walk on a level floor."""
    distance = rot.length((motion.root - motion.root[0])[:, :2])
    start, stop = int(np.argmax(distance > 0.2)), int(np.argmax(distance > 0.2 + _WALK))
    if motion.fps < 24 or stop <= start or not _WALK_SPEEDS[0] < _WALK * motion.fps / (stop - start) < _WALK_SPEEDS[1]:
        return None
    walk = motion[start:stop].resampled(FPS)
    x, y = (walk.root[-1] - walk.root[0])[:2]
    walk = walk.moved(rot.about_z(-np.arctan2(y, x)))
    return walk if np.ptp(walk.root[:, 1]) < 0.4 and np.ptp(lowest(walk)) < 0.08 else None


def _filmed(name: str, motion: Motion, seed: int) -> Clip:
    """The lens is 24 to 30 mm, and the camera is 0.8 to 1.7 m high and rolled by up to 4 degrees."""
    focal_length, height, roll = np.random.default_rng(seed).uniform([24, 0.8, -0.07], [30, 1.7, 0.07])
    motion = _centred(motion)
    camera = aimed_camera(motion, Lens(round(focal_length), _SIZE[0] / _SIZE[1]), height, roll)
    video = CACHE / "footage-1" / f"{name.replace('/', '-')}.mp4"
    if not video.exists():
        video.parent.mkdir(parents=True, exist_ok=True)
        with atomic(video) as scratch:
            write_video(scratch, film([motion], camera, _SIZE), FPS)
    return Clip(video, motion, camera)
