"""Solve Range in a long take, and how near pins are met: `python -m kinesolve.benchmarks.edits`."""

import tempfile
import time
from pathlib import Path

import numpy as np

from .. import load_take, solve
from ..addon.body import rotations as rot
from ..addon.body.limits import preset
from ..addon.body.pins import PINNABLE, Edits, Pin
from ..addon.body.skeleton import JOINT
from ..addon.core.progress import silent
from ..addon.finish.contacts import detect_contacts
from ..addon.finish.edits.pins import pinned
from ..addon.jobs.solve_range import Range, solve_range
from ..addon.samples import SAMPLES
from ..addon.solvers.options import SolveOptions
from ..addon.takes.options import LoadOptions
from .long_takes import write_long_take
from .report import print_table
from .video.clips import choose_clips

_MINUTES, _START, _SECONDS, _RATE = 10, 302.0, 2, 30.0
_PULL = 0.05  # metres


def _range_row(sample: str, folder: Path) -> list[object]:
    """The range is solved with another smoothing, into a solve of the seconds around it."""
    path = write_long_take(sample, folder, 60 * _MINUTES)
    fps = load_take(SAMPLES[sample][1]).fps
    first, frames = round(_START * fps), round(_SECONDS * fps)
    around = solve(load_take(path, first_frame=first - 3 * frames, last_frame=first + 4 * frames)).motion
    played = around[3 * frames - round(fps / _RATE) :].resampled(_RATE)[: round(_SECONDS * _RATE) + 2]
    span = Range(played[1:-1], first, fps, (False, False), Edits())

    clock = [time.process_time()]
    short = load_take(path, first_frame=first, last_frame=first + frames)
    clock.append(time.process_time())
    solve(short)
    clock.append(time.process_time())
    result = solve_range(path, LoadOptions(), SolveOptions(smoothing=0.5, skeleton=played.skeleton), span, silent)
    loading, solving, whole = np.diff([*clock, time.process_time()])
    step = rot.length(result.motion.joints - played.joints[1:-1])[[0, 1, -2, -1]].max(axis=1)
    return [
        sample,
        loading,
        solving,
        whole - loading,
        (whole - loading) / solving,
        1000 * step[[0, 3]].max(),
        1000 * step.max(),
    ]


def _pin_row(joint: str) -> list[object]:
    """For a third of a second, the joint is held 5 cm nearer to the pelvis; the pelvis is held 5 cm lower."""
    misses = []
    for motion in choose_clips("test", 12).values():
        motion = preset("anatomical").clamp(motion[:60])
        own = motion.joints[25:36, JOINT[joint]]
        towards = rot.UP * -1 if joint == "pelvis" else rot.unit(motion.root[30] - own[5])
        places = own + _PULL * towards
        contacts = detect_contacts(motion).reshape(-1, 2, 2).any(axis=-1)
        result, _ = pinned(motion, contacts, Edits((Pin(joint, 25, 35, places),)), preset("anatomical"))
        misses.append(1000 * rot.length(result.joints[25:36, JOINT[joint]] - places).max())
    return [PINNABLE[joint], float(np.median(misses)), float(np.max(misses))]


def main() -> None:
    print_table(("Pin", "Median miss, mm", "Worst miss, mm"), map(_pin_row, PINNABLE))
    header = "Take", "Load, s", "Solve 2 s, s", "Solve Range, s", "Ratio", "Change at an end, mm", "One frame in, mm"
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, (_range_row(sample, Path(folder)) for sample in SAMPLES))


if __name__ == "__main__":
    main()
