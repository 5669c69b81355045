"""A hand that is lost eases to its pose and back, and never pops."""

import numpy as np

from ..body import series
from ..core.arrays import Array

_EASE_SECONDS, _SHORTEST_SIGHT = 0.35, 0.15
_FASTEST = 20.0  # radians a second
LONGEST_BRIDGE = 0.5  # seconds


def presence(is_seen: Array, fps: float) -> Array:
    """(T,) the share of the recorded hand: 1 where it is seen and in short gaps, easing to 0 in long ones."""
    shares, ease = np.ones(len(is_seen)), max(_EASE_SECONDS * fps, 2)
    for start, stop in series.runs(~is_seen):
        frames = np.arange(start, stop)
        after, before = frames - start + 1 if start else np.inf, stop - frames if stop < len(is_seen) else np.inf
        if stop - start > LONGEST_BRIDGE * fps or not is_seen.any():
            shares[start:stop] = np.cos(np.pi / 2 * np.minimum(np.minimum(after, before) / ease, 1)) ** 2
    return shares


def eased(angles: Array, posed: Array, fps: float, are_given: bool) -> Array:
    """One hand's `angles` (T, 5, 3, 3), with the `posed` ones in place of NaN. Only a given rotation may jump."""
    shares, filled = presence(np.isfinite(angles).all(axis=(1, 2, 3)), fps), np.nan_to_num(series.fill_gaps(angles))
    steady = filled if are_given else without_pops(filled, _FASTEST / fps)
    return posed + shares[:, None, None, None] * (steady - posed)


def without_glimpses(is_seen: Array, fps: float) -> Array:
    """(T,) without the moments in which a hand that is lost before and after was seen."""
    kept = is_seen.copy()
    for start, stop in series.runs(presence(is_seen, fps) == 1):
        if is_seen[start:stop].sum() < min(_SHORTEST_SIGHT * fps, len(is_seen) / 4):
            kept[start:stop] = False
    return kept


def without_pops(values: Array, largest_step: float) -> Array:
    """The mean of the nearest curves above and below `values` that take no larger steps. It has no lag."""
    ramp = largest_step * np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))

    def above(curve: Array) -> Array:
        forward = np.maximum.accumulate(curve + ramp) - ramp
        return np.maximum(forward, np.maximum.accumulate((curve - ramp)[::-1])[::-1] + ramp)

    return (above(values) - above(-values)) / 2
