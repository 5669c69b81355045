"""Choose in each frame between points as they are and a changed version, so that their path is the smoothest."""

import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from .jumps import Threshold

# Costs are metres of mean displacement. Tuned on `val` with `benchmarks.problems`.
_SWITCH = 0.03  # for changing between the two versions
_INTERVAL = Threshold(_SWITCH, 30.0, 4.0)  # a switch costs more between frames that are far apart
_DOUBT = 0.1  # for each second in which the changed version is used
_MOMENTUM = 0.5  # the share of its last step with which a point is expected to go on
_STRETCH = 5.0  # per second and metre: wrong labels join points across the body, which makes its bones longer
_CLEAR = 1.4  # a switch must make the step smaller by more than this factor
_PACE = 0.2  # the share of the last step's error that a switch costs, because fast movement is not a jump


def savings(given: Array, changed: Array, stretch: Array, fps: float, causal: bool) -> Array:
    """How much cheaper (T,) the best path through each frame's `changed` points (T, P, 3) is than through `given`.

    `stretch` (T,) is how many metres longer the body's bones are in the changed version.
    """
    is_seen = np.isfinite(given + changed).all(axis=2).any(axis=1)
    frames, saving = np.flatnonzero(is_seen), np.zeros(len(given))
    if len(frames) < 2:
        return saving
    given, changed, seconds = given[frames], changed[frames], np.diff(frames) / fps
    momentum = _MOMENTUM * np.nan_to_num(np.diff(given[:-1], axis=0, prepend=given[:1]))
    stay, cross = (_mean_distance(given[:-1] + momentum, points[1:]) for points in (given, changed))
    pace = np.append(0.0, np.minimum(stay, cross)[:-1])
    switches = _CLEAR * cross - stay + _INTERVAL.across(seconds) + _PACE * pace
    if switches.min() >= 0:
        return saving
    doubts = (_DOUBT + _STRETCH * np.maximum(stretch[frames], 0)) / fps
    excess = _excess(switches, doubts)
    if not causal:
        excess += _excess(switches[::-1], doubts[::-1])[::-1] - doubts
    saving[frames] = -excess
    return saving


def _mean_distance(a: Array, b: Array) -> Array:
    distances = rot.length(a - b)
    return np.nansum(distances, axis=1) / np.maximum(np.isfinite(distances).sum(axis=1), 1)


def _excess(switches: Array, doubts: Array) -> Array:
    """The Viterbi algorithm: how much more the best path so far costs if it ends in the changed version."""
    excess = [_SWITCH + float(doubts[0])]
    for switch, doubt in zip(switches.tolist(), doubts[1:].tolist(), strict=True):
        excess.append(min(excess[-1], switch) + doubt - min(0.0, excess[-1] + switch))
    return np.array(excess)
