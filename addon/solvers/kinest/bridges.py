"""A controller that is hidden for a moment. A curve through such a gap is nearer the truth than the network's guess."""

from collections.abc import Iterator

import numpy as np

from ...body import series
from ...core.arrays import Array

_LONGEST_SECONDS = 1.0
_HELD_SECONDS = 0.25  # at the start or the end of a take, where there is nothing to aim at
_SPEED_SECONDS = 0.04  # over which the speed is measured at either side
_COASTING_SECONDS = 0.25


def bridged_frames(seen: Array, fps: float) -> Array:
    """Where (T,) one controller is seen, or its gap is short enough to bridge."""
    known = seen.copy()
    for start, stop in _short_gaps(seen, fps):
        known[start:stop] = True
    return known


def bridged_path(path: Array, head: Array, seen: Array, fps: float) -> Array:
    """`path` (T, 3), whose short gaps go along with the `head`, and leave and arrive at the hand's own speed."""
    reach, path = series.fill_gaps(np.where(seen[:, None], path - head, np.nan)), path.copy()
    lead = max(round(_SPEED_SECONDS * fps), 1)
    for start, stop in _short_gaps(seen, fps):
        path[start:stop] = head[start:stop] + reach[start:stop]
        if start <= lead or stop + lead >= len(seen):
            continue
        steps = stop - start + 1
        share, chord = np.arange(1, steps)[:, None] / steps, reach[stop] - reach[start - 1]
        for away, edge, outwards in ((share, start - 1, -1), (1 - share, stop, 1)):
            surplus = (reach[edge] - reach[edge + outwards * lead]) * steps / lead + outwards * chord
            path[start:stop] += surplus * away * (1 - away) ** 2 * np.exp(-away * steps / fps / _COASTING_SECONDS)
    return path


def _short_gaps(seen: Array, fps: float) -> Iterator[tuple[int, int]]:
    for start, stop in series.runs(~seen) if seen.any() else ():
        if stop - start <= fps * (_LONGEST_SECONDS if start > 0 and stop < len(seen) else _HELD_SECONDS):
            yield start, stop
