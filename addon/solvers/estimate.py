"""What a solver hands to the pipeline."""

from dataclasses import dataclass, field

from ..body.motion import Motion
from ..ik.terms import Term


@dataclass(frozen=True)
class Estimate:
    """A motion with the take's frames and rate, before smoothing and foot locking."""

    motion: Motion
    observations: tuple[Term, ...]  # what the take saw; the error is measured against these
    holds: tuple[Term, ...] = ()  # what must stay true while the feet are locked, such as hands on controllers
    assumptions: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
