"""What the panel runs in a worker. Readers and solvers are imported there, never in Blender."""

from pathlib import Path

from ..core.progress import Progress, stage
from ..finish.solution import Solution
from ..solvers.options import SolveOptions
from ..takes.options import LoadOptions
from ..takes.take import Take


def load(path: Path, options: LoadOptions, progress: Progress) -> Take:
    from .loading import load_take

    take = load_take(path, options, progress)
    progress(1)
    return take


def load_and_solve(
    path: Path, load_options: LoadOptions, options: SolveOptions, progress: Progress
) -> tuple[Take, Solution]:
    from ..pipeline import solve
    from .loading import loading_share

    share = loading_share(path, load_options)
    take = load(path, load_options, stage(progress, 0, share))
    return take, solve(take, options, stage(progress, share, 1))
