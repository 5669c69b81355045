"""Kinesolve: motion capture solved onto a body. `load_take` and `solve` need no Blender."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .addon.core.errors import KinesolveError
from .addon.finish.solution import Solution
from .addon.takes.take import Take

__all__ = ["KinesolveError", "Solution", "Take", "load_take", "solve"]


def load_take(path: str | Path, *, names: str | Path | Mapping[str, str] | None = None, **options: Any) -> Take:
    """Read a take in any known format.

    `names` is a name map or its file. `options` are the command line's, with underscores: `fps=30`, `person="2"`.
    """
    from .addon.core.settings import with_values
    from .addon.jobs import loading
    from .addon.takes.name_map import load_name_map
    from .addon.takes.options import LoadOptions

    mapping = load_name_map(Path(names)) if isinstance(names, str | Path) else names or {}
    return loading.load_take(Path(path), with_values(LoadOptions(names=mapping), options))


def solve(
    take: Take | str | Path,
    solver: str = "auto",
    *,
    rom: str | Path = "anatomical",
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> Solution:
    """Solve a take, or the file of one.

    `rom` is a preset of joint limits or their file. `progress` is called with the share that is done. `options` are
    the command line's, with underscores: `smoothing=0.5`, `foot_lock=False`.
    """
    from .addon import pipeline
    from .addon.body.limits import load_limits
    from .addon.core.progress import silent
    from .addon.core.settings import with_values
    from .addon.jobs.tasks import load_and_solve
    from .addon.solvers.options import SolveOptions
    from .addon.takes.options import LoadOptions

    chosen = with_values(SolveOptions(limits=load_limits(rom)), {"solver": solver, **options})
    if isinstance(take, Take):
        return pipeline.solve(take, chosen, progress or silent)
    return load_and_solve(Path(take), LoadOptions(), chosen, progress or silent)[1]


def register() -> None:
    """Blender calls this to enable the add-on."""
    from . import registration

    registration.register()


def unregister() -> None:
    """Blender calls this to disable the add-on."""
    from . import registration

    registration.unregister()
