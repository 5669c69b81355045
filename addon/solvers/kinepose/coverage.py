"""Telling the user what of the body a take does not show."""

import numpy as np

from ...arrays import Array
from ...body.skeleton import JOINT, SIDES
from ...takes.take import Take
from ..ik.pose import CARRIED_BY
from .tracks import Tracks

_LIMBS = {
    f"{side} {limb}": JOINT[f"{side}_{top}"] for limb, top in (("arm", "shoulder"), ("leg", "hip")) for side in SIDES
}
_MOSTLY_MISSING = 0.3


def nothing_to_solve(take: Take, needed: str) -> str:
    found = [
        name for name, track in zip(take.labels, take.positions.swapaxes(0, 1), strict=True) if np.isfinite(track).any()
    ]
    listed = ", ".join(found[:8]) + (f" and {len(found) - 8} more" if len(found) > 8 else "")
    return f"{take.name}: a body needs {needed}; found {listed or 'no points'}. Assign names under Take > Names."


def coverage_warnings(tracks: Tracks, observed: Array) -> tuple[str, ...]:
    """Warnings about limbs with no `observed` joint, and about points that are often missing."""
    unseen = [limb for limb, top in _LIMBS.items() if not CARRIED_BY[observed, top].any()]
    patchy = [name for name, points in tracks.points.items() if np.isnan(points[:, 0]).mean() > _MOSTLY_MISSING]
    warnings = []
    if unseen:
        warnings.append(f"The take never shows the {', '.join(unseen)}: left in a relaxed pose.")
    if patchy:
        warnings.append(f"Missing in over {_MOSTLY_MISSING:.0%} of the frames, and bridged: {', '.join(patchy)}.")
    return tuple(warnings)
