"""QuaMo's speed on one minute at 30 Hz, as multiples of real time."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...addon import pipeline
from ...addon.samples import SAMPLES
from ...addon.solvers.options import SolveOptions
from ...addon.solvers.quamo.filtering import QuaMo
from ...addon.solvers.quamo.frames import per_frame
from ...addon.takes.loading import load_take
from ..report import best_time, print_table

_SECONDS = 60


def main() -> None:
    sample = load_take(SAMPLES["video"][1])
    assert sample.confidence is not None
    frames = np.pad(np.arange(len(sample)), (0, round(_SECONDS * sample.fps) - len(sample)), mode="reflect")
    take = replace(sample, positions=sample.positions[frames], confidence=sample.confidence[frames])
    (given, seen), quamo = per_frame(take, SolveOptions()), QuaMo.load()
    jobs = (
        ("Network, online", partial(quamo.online, given.motion, seen, True), 50),
        ("Network, default", partial(quamo.whole, given.motion, seen, True), 50),
        ("Whole solve of MediaPipe keypoints", partial(pipeline.solve, take, SolveOptions()), 10),
    )
    print_table(("Work", "Times real time", "Target"), ((n, _SECONDS / best_time(job), goal) for n, job, goal in jobs))


if __name__ == "__main__":
    main()
