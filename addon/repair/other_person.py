"""An estimator that follows someone else for a while. Those frames become a gap."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from ..body import rotations as rot
from ..body.skeleton import JOINTS, other_side
from ..core.arrays import Array
from ..takes.interpret.anatomy import mean
from ..takes.take import Take
from .fault import Fault, blank
from .jumps import Threshold

# For the body's centre, and for the mean of its limbs about the centre. Tuned on `val` with `benchmarks.problems`.
_PLACE, _POSE = Threshold(0.4, 40.0, 8.0, roughness=3.0), Threshold(0.09, 20.0, 1.5, roughness=2.5)
_LIMB_JOINTS = [name for name in JOINTS if name.endswith(("hip", "knee", "ankle", "shoulder", "elbow", "wrist"))]
_TURNS = np.array([[1, 1, 1], [-1, -1, 1], [1, -1, 1]])  # the flips that `estimator_swaps` repairs
_WINDOW = 9  # steps
_BRIEF_SECONDS = 0.1
_LONGEST_SHARE = 1 / 3  # of the take; a longer stretch at either end may be a new shot, and is kept
_CAUSAL_SECONDS = 2.0  # without looking ahead, a new person is accepted after this time


def find(take: Take) -> list[Fault]:
    """Drop the shortest stretch between two jumps until the stretches that remain do not continue each other."""
    edges, faults = [0, *_jumps(take, causal=False), len(take)], []
    while len(edges) > 3:
        index = min(range(1, len(edges) - 2), key=lambda index: edges[index + 1] - edges[index])
        start, stop = edges[index : index + 2]
        if stop - start > (start - edges[index - 1]) + (edges[index + 2] - stop):
            break
        faults = [fault for fault in faults if not start <= fault.start < stop] + [_fault(take, start, stop)]
        del edges[index : index + 2]
    cuts = set(edges[1:-1])
    for start, stop in {(0, edges[1]), (edges[-2], len(take))}:
        if stop - start < _LONGEST_SHARE * len(take):
            faults = [fault for fault in faults if not start <= fault.start < stop] + [_fault(take, start, stop)]
            cuts -= {start, stop}
    cause = "The body jumps, as when the shot or the person changes"
    faults += [Fault("other_person", (), cut, cut + 1, cause, "", 1.0, None, (cut,)) for cut in cuts]
    return sorted(faults, key=lambda fault: fault.start)


def find_causally(take: Take) -> list[Fault]:
    faults: list[Fault] = []
    for start, following in pairwise([*_jumps(take, causal=True), len(take)]):
        if not faults or start > faults[-1].stop:
            faults.append(_fault(take, start, min(following, start + round(_CAUSAL_SECONDS * take.fps))))
    return faults


def _fault(take: Take, start: int, stop: int) -> Fault:
    if stop - start <= max(_BRIEF_SECONDS * take.fps, 1):
        kind, cause = "wild_sample", "The whole body leapt away for a moment"
    else:
        kind, cause = "other_person", "The estimator followed someone else"
    return Fault(kind, (), start, stop, cause, "those frames became a gap", 1.0, blank(start, stop), (start, stop))


def _jumps(take: Take, causal: bool) -> list[int]:
    """The frames whose place or pose does not continue the last frame that showed the body."""
    names = [name for name in _LIMB_JOINTS if name in take.labels and other_side(name) in take.labels]
    points = take.positions[:, [take.labels.index(name) for name in names]].astype(np.float32)
    frames = np.flatnonzero(np.isfinite(points[..., 0]).sum(axis=1) >= 6)
    if len(frames) < 5:
        return []
    earlier, later = points[frames[:-1]], points[frames[1:]]
    both = np.isfinite(earlier + later)
    earlier, later = np.where(both, earlier, np.nan), np.where(both, later, np.nan)
    centres = [mean(each.swapaxes(0, 1))[:, None] for each in (earlier, later)]
    earlier, later = earlier - centres[0], later - centres[1]
    mirror = [names.index(other_side(name)) for name in names]
    # A pose step must show in many limbs, and no swap of sides or flip may explain it.
    steps = [np.fmin(*(rot.length(earlier - turn * each) for each in (later, later[:, mirror]))) for turn in _TURNS]
    pose = np.min([_row_medians(step) for step in steps], axis=0)
    place, seconds = rot.length(centres[1] - centres[0])[:, 0], np.diff(frames) / take.fps
    is_jump = _stands_out(place, seconds, _PLACE, causal) & (
        _row_medians(rot.length(later + centres[1] - earlier - centres[0])) > place / 2
    )
    if take.from_video:
        is_jump |= _stands_out(pose, seconds, _POSE, causal)
    return frames[1:][is_jump].tolist()


def _row_medians(distances: Array) -> Array:
    """The median of each row, without its NaN."""
    middle = np.maximum(np.isfinite(distances).sum(axis=1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(distances, axis=1), middle, axis=1)[:, 0]


def _stands_out(steps: Array, seconds: Array, threshold: Threshold, causal: bool) -> Array:
    speeds = np.nan_to_num(steps / seconds)
    padded = np.pad(speeds, (_WINDOW - 1, 0)) if causal else speeds
    usual = median_filter(padded, _WINDOW, mode="mirror")[_WINDOW // 2 * causal :][: len(steps)]
    return steps > threshold.across(seconds) + threshold.roughness * usual * seconds
