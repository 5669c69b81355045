"""What the panel runs in a worker. Readers and solvers are imported there, never in Blender."""

from pathlib import Path

from ..core.progress import Progress, stage
from ..finish.solution import Solution
from ..solvers.options import SolveOptions
from ..takes.options import LoadOptions
from ..takes.take import Take

_LOADING = 0.05  # of the whole progress of a solve


def load(path: Path, options: LoadOptions, progress: Progress) -> Take:
    from ..takes.loading import load_take

    take = load_take(path, options)
    progress(1)
    return take


def load_and_solve(
    path: Path, load_options: LoadOptions, options: SolveOptions, progress: Progress
) -> tuple[Take, Solution]:
    from ..pipeline import solve

    take = load(path, load_options, stage(progress, 0, _LOADING))
    return take, solve(take, options, stage(progress, _LOADING, 1))
