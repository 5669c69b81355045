"""The one solve that ends every take: the solver's objective, with smoothing, limits, contacts and the floor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..body import rotations as rot
from ..body.motion import Motion, concatenate
from ..body.smoothing import smooth, smoothing_width
from ..core.arrays import Array
from ..core.progress import Progress, silent, stage
from ..ik.optimiser import refine
from ..ik.terms import Term
from ..solvers.objective import Objective
from ..solvers.options import SolveOptions
from ..takes.take import Take
from .contacts import Tolerance, detect_contacts, tolerance_for
from .foot_lock import floor_term, raised_above, stationary_term
from .placement import Placement, place
from .twist_flips import without_flips

_ITERATIONS = 5


@dataclass(frozen=True, eq=False)
class Finished:
    motion: Motion
    contacts: Array  # (T, 2) whether the left and the right foot is planted
    placement: Placement


def finish(objective: Objective, take: Take, options: SolveOptions, progress: Progress = silent) -> Finished:
    """The smoothed first motion is the prior. Nothing is smoothed or locked across one of the take's cuts."""
    shots = [slice(*ends) for ends in pairwise([0, *take.cuts, len(take)])]
    strength = 0.0 if objective.causal else options.smoothing
    firsts = [options.limits.clamp(objective.motion[shot]) for shot in shots]
    if options.temporal and not objective.causal:
        firsts = [without_flips(first, options.limits) for first in firsts]
    prior = options.limits.clamp(concatenate([smooth(first, strength) for first in firsts]))
    placement = place(prior, objective, take, options)
    tolerance = tolerance_for(placement.motion, objective)
    motions, contacts = [], []
    for shot, first in zip(shots, firsts, strict=True):
        prior, width = placement.motion[shot], smoothing_width(strength, take.fps)
        terms = [term[shot].smoothed(first, prior, width) for term in objective.terms]
        contacts.append(detect_contacts(prior, tolerance, placement.floor))
        part = stage(progress, shot.start / len(take), shot.stop / len(take))
        motions.append(_solve(prior, terms, contacts[-1], placement.floor, tolerance, objective, options, part))
    motion = concatenate(motions)
    motion = replace(motion, rotations=rot.continuous(motion.rotations))
    return Finished(motion, np.concatenate(contacts).reshape(-1, 2, 2).any(axis=-1), placement)


def _solve(
    prior: Motion,
    terms: Sequence[Term],
    contacts: Array,
    floor: float,
    tolerance: Tolerance,
    objective: Objective,
    options: SolveOptions,
    progress: Progress,
) -> Motion:
    if not options.foot_lock:
        return (
            refine(prior, terms, options.limits, objective.stiffness, None, _ITERATIONS, progress) if terms else prior
        )
    above, feet = floor_term(prior, contacts, floor, tolerance), stationary_term(prior, contacts, tolerance)
    motion = refine(prior, [*terms, above], options.limits, objective.stiffness, None, _ITERATIONS, progress, feet)
    return raised_above(motion, above)
