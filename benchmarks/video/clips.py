"""The motion of the video benchmarks."""

import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...training.corpus import load_clips

FPS = 30.0
_SHORTEST, _LONGEST = 3.0, 6.0  # seconds


def choose_clips(split: str, count: int | None = None, fps: float = FPS) -> dict[str, Motion]:
    """The middle seconds of every clip, or of `count` that are evenly spread, each at a heading of its own."""
    motions = {clip.name: clip.motion for clip in load_clips(split) if len(clip.motion) >= _SHORTEST * clip.motion.fps}
    names = [name for name, motion in motions.items() if motion.fps >= 24]
    headings = np.random.default_rng(0).uniform(-np.pi, np.pi, len(names))
    chosen = np.unique(np.linspace(0, len(names) - 1, count or len(names)).round().astype(int))
    return {names[index]: _middle(motions[names[index]], fps).moved(rot.about_z(headings[index])) for index in chosen}


def _middle(motion: Motion, fps: float) -> Motion:
    motion, frames = motion.resampled(fps), int(_LONGEST * fps)
    return motion[max(len(motion) - frames, 0) // 2 :][:frames]
