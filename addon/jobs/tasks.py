"""What the panel runs in a worker. Readers and solvers are imported there, never in Blender."""

from dataclasses import replace
from pathlib import Path

from ..core.errors import SolveError
from ..core.progress import Progress, stage
from ..finish.solution import Solution
from ..solvers.options import SolveOptions
from ..takes.options import LoadOptions
from ..takes.take import Take


def load(path: Path, options: LoadOptions, progress: Progress) -> Take:
    """Markers come labelled, for the panel to show. If they make no body, the user can still see and name them."""
    from ..pipeline import labelled
    from .loading import load_take

    take = load_take(path, options, progress)
    try:
        take = labelled(take, SolveOptions())
    except SolveError as error:
        take = replace(take, warnings=(*take.warnings, str(error)))
    progress(1)
    return take


def load_and_solve(
    path: Path, load_options: LoadOptions, options: SolveOptions, progress: Progress
) -> tuple[Take, Solution]:
    from ..pipeline import labelled, solve
    from .loading import load_take, loading_share

    share = loading_share(path, load_options)
    take = labelled(load_take(path, load_options, stage(progress, 0, share)), options)
    return take, solve(take, options, stage(progress, share, 1))
