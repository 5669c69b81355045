"""QuaMo under the noise model: beside the classic filters, at other levels and rates, and under white noise."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import JOINTS
from ...addon.takes.take import Take, TakeKind
from ...training.quamo.simulate import as_estimated
from ..report import print_table
from .clips import FPS, choose_clips
from .comparison import Case, compare
from .scores import score

_VAL_CLIPS, _SWEEP_CLIPS = 30, 14
_WHITE = 0.05  # radians about each axis of each joint
_LEVELS = (0.25, 0.5, 0.75, 1.0, 1.25)  # taken in turn by the clips
_SWEEP = (
    (FPS, 0.0),
    (FPS, 0.2),
    (FPS, 1.0),
    (5.0, 0.0),
    (5.0, 1.0),
    (12.0, 1.0),
    (60.0, 0.0),
    (60.0, 1.0),
    (120.0, 1.0),
)


def pose_take(motion: Motion) -> Take:
    return Take(
        "simulated", "simulated", TakeKind.POSES, motion.fps, JOINTS, motion.joints,
        motion=motion, from_video=True, camera_space=True,
    )  # fmt: skip


def cases(motions: Iterable[Motion], levels: tuple[float, ...] = _LEVELS) -> list[Case]:
    return [Case(pose_take(as_estimated(m, levels[n % len(levels)], seed=n)), m) for n, m in enumerate(motions)]


def _white(split: str) -> list[Case]:
    """The plainest noise, for which a linear filter is at its best."""
    random, chosen = np.random.default_rng(0), []
    for motion in choose_clips(split, _SWEEP_CLIPS).values():
        noise = rot.from_rotvec(random.normal(0, _WHITE, (len(motion), len(JOINTS), 3)))
        chosen.append(Case(pose_take(replace(motion, rotations=rot.multiply(motion.rotations, noise))), motion))
    return chosen


def _sweep() -> Iterator[tuple[object, ...]]:
    for fps, level in _SWEEP:
        chosen = cases(choose_clips("test", _SWEEP_CLIPS, fps).values(), (level,))
        truths = [case.truth for case in chosen]
        results = ([c.raw for c in chosen], [c.solved(online=True) for c in chosen], [c.solved() for c in chosen])
        scores = [score(motions, truths) for motions in results]
        yield fps, level, *(f"{s.position:.1f} / {s.acceleration:.1f}" for s in scores)


if __name__ == "__main__":
    compare(cases(choose_clips("val", _VAL_CLIPS).values()), cases(choose_clips("test").values()))
    print_table(("Rate, Hz", "Noise level", "Input", "Online", "Default"), _sweep())
    compare(_white("val"), _white("test"))
