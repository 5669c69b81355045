"""From a take to a finished motion: first motion, smoothing, floor, feet, errors."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from time import perf_counter

import numpy as np

from .body import rotations as rot
from .body.motion import Motion
from .body.smoothing import smooth
from .core.arrays import Array
from .core.errors import SolveError
from .core.progress import Progress, silent, stage
from .finish.contacts import detect_contacts, tolerance_for
from .finish.locking import lock_feet
from .finish.placement import Placement, place
from .finish.solution import Solution
from .ik.errors import joint_errors
from .ik.terms import Term
from .solvers.choice import choose_solver
from .solvers.estimate import Estimate
from .solvers.options import SolveOptions
from .takes.take import Take, TakeKind

_BETAS = 10


def solve(take: Take, options: SolveOptions, progress: Progress = silent) -> Solution:
    solver, timings = choose_solver(take, options.solver), dict[str, float]()
    with _timed(timings, "solve"):
        estimate, betas = _first_motion(take, solver, options, stage(progress, 0, 0.7))
    if not (np.isfinite(estimate.motion.rotations).all() and np.isfinite(estimate.motion.root).all()):
        raise SolveError(f"{take.name}: the solve gave no finite motion. Check the take's units and names.")

    with _timed(timings, "clean up"):
        causal = solver == "quamo" and options.video.online
        placement = place(
            options.limits.clamp(smooth(estimate.motion, options.smoothing * (not causal))), take, options
        )
        motion, contacts = _grounded(placement, estimate.holds, take, options, stage(progress, 0.7, 0.97))
    with _timed(timings, "errors"):
        errors = joint_errors(placement.undo(motion), estimate.observations)
    progress(1.0)
    return Solution(
        name=take.name,
        solver=solver,
        motion=motion,
        unsmoothed=placement.apply(estimate.motion),
        errors=errors,
        contacts=contacts,
        limits=options.limits,
        betas=betas,
        assumptions=take.assumptions | estimate.assumptions | placement.assumptions,
        warnings=take.warnings + estimate.warnings,
        timings=timings,
    )


def _first_motion(take: Take, solver: str, options: SolveOptions, progress: Progress) -> tuple[Estimate, Array]:
    """The solver's estimate, and the SMPL shape that goes with its skeleton."""
    run = import_module(f".solvers.{solver}.solver", __package__).solve  # only the networks need onnxruntime
    if options.smpl_model is None or options.skeleton is not None:
        return run(take, options, progress), np.zeros(_BETAS) if take.betas is None else take.betas

    from .body.smpl.model import load_model

    model, betas = load_model(Path(options.smpl_model)), take.betas
    if betas is None or options.height is not None:
        betas = model.fit_betas(run(take, options, stage(progress, 0, 0.5)).motion.skeleton)
        progress = stage(progress, 0.5, 1)
    return run(take, replace(options, skeleton=model.skeleton(betas)), progress), betas


def _grounded(
    placement: Placement, holds: Sequence[Term], take: Take, options: SolveOptions, progress: Progress
) -> tuple[Motion, Array]:
    """The finished motion, and whether each foot is planted (T, 2)."""
    motion, settled, floor = placement.motion, placement.settled, placement.floor
    tolerance = tolerance_for(settled, take.from_video or take.kind is TakeKind.HEADSET)
    contacts = detect_contacts(settled, tolerance, floor)
    if options.foot_lock:
        motion = lock_feet(settled, contacts, floor, tolerance, options.limits, holds, progress)
    return replace(motion, rotations=rot.continuous(motion.rotations)), contacts.reshape(-1, 2, 2).any(axis=-1)


@contextmanager
def _timed(timings: dict[str, float], step: str) -> Iterator[None]:
    started = perf_counter()
    yield
    timings[step] = perf_counter() - started
