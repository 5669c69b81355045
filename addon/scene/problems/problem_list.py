"""The problems that an action stores, with the user's ticks. Its frames follow the action's keys."""

import json
import math
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.problem import Problem
from ...finish.solution import Solution
from ..animation.bake import baked_frames
from ..custom_properties import read_record, write_record

_PLOT_BARS = 40


@dataclass(frozen=True)
class Entry:
    index: int
    problem: Problem  # with the timeline's frame numbers
    key: str  # its name in the option `reject_repairs`
    ticked: bool

    @property
    def title(self) -> str:
        return self.problem.kind.replace("_", " ").capitalize()


@dataclass(frozen=True)
class ProblemList:
    take: str  # the file's name
    entries: tuple[Entry, ...]  # worst first
    current: Entry | None

    @property
    def open_entries(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.ticked]

    def step(self, direction: int) -> Entry | None:
        """The next (1) or previous (-1) entry that is not ticked off. The list wraps round."""
        start = self.current.index if self.current else -1 if direction > 0 else 0
        count = len(self.entries)
        return min(self.open_entries, key=lambda entry: (direction * (entry.index - start) - 1) % count, default=None)


def store_problems(action: bpy.types.Action, solution: Solution, fps: float) -> None:
    """Store the solution's problems and its plot on the action that plays it at `fps`."""
    write_record(
        action,
        "problems",
        take=solution.name,
        problems=json.dumps([problem.to_json() for problem in solution.problems]),
        ticked=[0] * len(solution.problems),
        current=-1,
        file_first_frame=solution.first_frame,
        frame_step=fps / solution.motion.fps,  # timeline frames per frame of the take
        angle=_peaks(np.degrees(solution.errors), len(baked_frames(action))),
        distance=None if solution.distances is None else _peaks(100 * solution.distances, len(baked_frames(action))),
    )


def problem_list(action: bpy.types.Action | None) -> ProblemList | None:
    """None if the action stores no list."""
    record = read_record(action, "problems")
    if record is None:
        return None
    frames = baked_frames(action)

    def on_timeline(problem: Problem) -> Problem:
        """Rounded outwards, so that the keys in the range cover the whole problem."""
        first, last = (
            round((frame - record["file_first_frame"]) * record["frame_step"], 2)
            for frame in (problem.first_frame, problem.last_frame)
        )
        first, last = (frames[min(max(row, 0), len(frames) - 1)] for row in (math.floor(first), math.ceil(last)))
        return replace(problem, first_frame=first, last_frame=last)

    problems = map(Problem.from_json, json.loads(record["problems"]))
    entries = tuple(
        Entry(index, on_timeline(problem), problem.key, bool(ticked))
        for index, (problem, ticked) in enumerate(zip(problems, record["ticked"], strict=True))
    )
    return ProblemList(record["take"], entries, entries[record["current"]] if record["current"] >= 0 else None)


def set_current(action: bpy.types.Action, index: int) -> None:
    read_record(action, "problems")["current"] = index


def set_ticked(action: bpy.types.Action, index: int, ticked: bool) -> None:
    read_record(action, "problems")["ticked"][index] = int(ticked)


def error_bars(action: bpy.types.Action | None, measure: str) -> list[tuple[range, float]]:
    """Equal spans of the timeline, each with its worst joint's error in degrees or centimetres; NaN if it has none."""
    peaks = (read_record(action, "problems") or {}).get(measure)
    if peaks is None:
        return []
    frames = baked_frames(action)
    ends = _span_ends(len(frames), len(peaks))
    return [(frames[start:stop], peak) for start, stop, peak in zip(ends, ends[1:], peaks, strict=False)]


def _peaks(errors: Array, baked_count: int) -> Array:
    """The largest of `errors` (T, 24) in each span. It uses every frame of the take, so no short peak is lost."""
    ends = _span_ends(baked_count, min(_PLOT_BARS, baked_count))
    starts = np.array(ends[:-1]) * (len(errors) - 1) // max(baked_count - 1, 1)
    return np.fmax.reduceat(np.fmax.reduce(errors, axis=1), starts)


def _span_ends(frames: int, spans: int) -> list[int]:
    return [index * frames // spans for index in range(spans + 1)]
