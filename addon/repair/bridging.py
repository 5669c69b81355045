"""Drop bad samples. A device's brief gap is bridged, because a curve through it is better than a solver's guess."""

from collections.abc import Sequence

import numpy as np

from ..body import rotations as rot
from ..core.arrays import Array
from ..takes.take import Take
from .fault import Edit, blank

_LONGEST_SECONDS = 0.2


def drop(start: int, stop: int, tracks: Sequence[int], plausible: float = 0.0) -> Edit:
    """A sample keeps its own orientation if that is within `plausible` radians of the curve."""

    def edit(take: Take) -> None:
        known = np.array([start - 2, start - 1, stop, stop + 1])
        is_brief = 0 < stop - start <= _LONGEST_SECONDS * take.fps and known[0] >= 0 and known[-1] < len(take)
        if take.orientations is None or not is_brief:
            blank(start, stop, tracks)(take)
            return
        weights = _cubic_weights(known, np.arange(start, stop))
        for track in tracks:  # a gap among the known frames gives NaN, so the samples become a gap too
            own = take.orientations[start:stop, track]
            curve = rot.unit(weights @ rot.continuous(take.orientations[known, track]))
            take.positions[start:stop, track] = weights @ take.positions[known, track]
            own[:] = np.where(rot.angle_between(own, curve)[:, None] < plausible, own, curve)

    return edit


def _cubic_weights(known: Array, wanted: Array) -> Array:
    """The weights (W, 4) of four known frames in the cubic through them."""
    return np.vander(wanted - known[0], 4) @ np.linalg.inv(np.vander(known - known[0], 4))
