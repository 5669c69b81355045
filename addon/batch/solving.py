"""The first step of a task, which needs no Blender: from the take to its .npz and report."""

import json
import time
from dataclasses import replace

import numpy as np

from ..core.progress import Progress, stage
from ..jobs.loading import load_take, loading_share
from ..pipeline import solve
from ..results import report, save_npz
from ..solvers.options import SOLVERS
from .output.figures import error_plot, thumbnail
from .output.records import REPORT
from .task import Task


def solve_take(task: Task, progress: Progress) -> None:
    start = time.perf_counter()
    share = loading_share(task.source, task.options.load)
    take = load_take(task.source, task.options.load, stage(progress, 0, share))
    loading = time.perf_counter() - start
    solution = solve(take, task.options.solve, stage(progress, share, 1))
    solution = replace(solution, timings={"load": loading, **solution.timings})
    motion, errors = solution.motion, np.degrees(solution.errors)
    known = errors[np.isfinite(errors)]
    with task.writing(".npz") as npz, task.writing(REPORT) as report_file:
        save_npz(solution, npz)
        report_file.write_text(json.dumps(report(solution, take), indent=2) + "\n")
        task.note(
            solver=SOLVERS[solution.solver],
            frames=len(motion),
            fps=round(float(motion.fps), 3),
            mean_error=round(float(known.mean()), 1) if known.size else None,
            worst_error=round(float(known.max()), 1) if known.size else None,
            seconds=round(time.perf_counter() - start, 2),
            warnings=list(solution.warnings),
            problems=[problem.to_json() for problem in solution.problems],
            thumbnail=thumbnail(motion, errors, task.options.colouring.error_range),
            plot=error_plot(errors, motion.fps),
        )
