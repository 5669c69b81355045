"""Unbroken paths of optical points. A path follows one point from frame to frame, whichever column holds it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...body import rotations as rot
from ...core.arrays import Array

_NOISE = 0.025  # metres that a marker may jump as cameras lose and find it
_ACCELERATION = 200.0  # metres a second squared, as in a heel strike or a punch
_SPEED = 6.0  # metres a second, allowed to a point whose speed is not known yet
_MOST_ON_A_SEGMENT = 8
_NO_NAME = re.compile(r"(?i)unlabel|unident|unname|uname|^\W*\d*\W*$|^marker\W?_?\d")


@dataclass(frozen=True, eq=False)
class Paths:
    points: Array  # (T, N, 3), metres
    ids: Array  # (T, N), the path of each sample; -1 where there is none

    def __len__(self) -> int:
        return len(self._bounds) - 1

    @cached_property
    def _samples(self) -> Array:
        """Flat indices of all samples, by path and then by frame."""
        flat = self.ids.ravel()
        return np.argsort(flat, kind="stable")[np.count_nonzero(flat < 0) :]

    @cached_property
    def _bounds(self) -> Array:
        return np.concatenate([[0], np.cumsum(np.bincount(self.ids[self.ids >= 0]))])

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self._bounds)

    @cached_property
    def starts(self) -> Array:
        return self._samples[self._bounds[:-1]] // self.ids.shape[1]

    @cached_property
    def stops(self) -> Array:
        return self.starts + self.lengths

    def frames(self, path: int) -> slice:
        return slice(self.starts[path], self.stops[path])

    def columns(self, path: int) -> Array:
        """The column in each of the path's frames."""
        return self._samples[self._bounds[path] : self._bounds[path + 1]] % self.ids.shape[1]

    def at(self, paths: Array, frames: Array) -> Array:
        """Positions (..., 3) of `paths` in `frames`, which broadcast together. NaN outside a path."""
        steps = frames - self.starts[paths]
        inside = (steps >= 0) & (steps < self.lengths[paths])
        samples = self._samples[self._bounds[paths] + steps * inside]
        return np.where(inside[..., None], self.points[np.divmod(samples, self.ids.shape[1])], np.nan)

    def cut(self, before: Array) -> "Paths":
        """The paths, each cut in two before the samples (T, N) that are True."""
        begins = before.ravel()[self._samples]
        begins[self._bounds[:-1]] = True
        ids = np.full(self.ids.size, -1)
        ids[self._samples] = np.cumsum(begins) - 1
        return Paths(self.points, ids.reshape(self.ids.shape))


def find_paths(points: Array, fps: float) -> Paths:
    """A point continues its column's path. If it jumps, it continues the path that leads to it, or begins one."""
    points = np.ascontiguousarray(points)
    seen, reach = np.isfinite(points[..., 0]), _NOISE + _ACCELERATION / fps**2
    smooth = np.zeros_like(seen)
    smooth[2:] = rot.length(np.diff(points, 2, axis=0)) < reach / 3
    ids, count = np.full(seen.shape, -1), 0
    before = np.where(seen, np.arange(seen.shape[1]), -1)  # each sample's column in the previous frame
    events = np.flatnonzero((seen & ~smooth).any(axis=1)).tolist()
    for frame, stop in zip(events, [*events[1:], len(points)], strict=False):
        before[frame] = _continued(points, before, frame, reach, fps) if frame else -1
        new = seen[frame] & (before[frame] < 0)
        current = ids[frame - 1, before[frame]]
        current[new] = count + np.arange(new.sum())
        count += new.sum()
        ids[frame:stop] = np.where(seen[frame:stop], current, -1)
    return Paths(points, ids)


def _continued(points: Array, before: Array, frame: int, reach: float, fps: float) -> Array:
    """For each column, the column of the previous frame that it continues, or -1."""
    now, last = (np.flatnonzero(np.isfinite(points[at, :, 0])) for at in (frame, frame - 1))
    moving = before[frame - 1, last] >= 0
    steps = np.where(moving[:, None], points[frame - 1, last] - points[frame - 2, before[frame - 1, last]], 0)
    misses = cdist(points[frame, now], points[frame - 1, last] + steps)
    same = now[:, None] == last
    allowed = misses < (reach + ~moving * _SPEED / fps) * np.where(same, 1.5, 1)
    # In a glitch many points jump, and some land near another's path by chance. A real change of column is exact.
    own = np.where(same, misses, np.inf)
    allowed &= same | (
        misses < 0.4 * np.minimum(own.min(axis=1, keepdims=True, initial=np.inf), own.min(axis=0, initial=np.inf))
    )
    if frame > 1:  # a point that jumped in the last frame and is back does not continue that jump
        from_earlier, from_last = (rot.length(points[frame, last] - points[frame - back, last]) for back in (2, 1))
        allowed &= ~(same & ~moving & (from_earlier < 0.6 * from_last))
    costs = np.where(same, misses / 2 - 0.003, misses + ~moving * 0.005)
    rows, columns = linear_sum_assignment(np.where(allowed, costs, reach + _SPEED / fps))
    kept = allowed[rows, columns]
    found = np.full(points.shape[1], -1)
    found[now[rows[kept]]] = last[columns[kept]]
    return found


def bare(label: str) -> str:
    """The label without its subject."""
    return re.sub(r"^[^:]*:(?=\D)", "", label)


def is_counter(label: str) -> bool:
    """Whether a label is one that capture software gives to unlabelled points."""
    return bool(_NO_NAME.search(bare(label)))


def has_name(labels: Sequence[str]) -> Array:
    """Which labels (N,) say what a point is. `*12`, `Unlabeled 1004` and `Channel101` only count columns."""
    labels = [bare(label) for label in labels]
    stems = [re.sub(r"[\d\W_]+$", "", label) for label in labels]
    counts = Counter(stems)
    return np.array(
        [
            counts[stem] <= _MOST_ON_A_SEGMENT and not is_counter(label)
            for label, stem in zip(labels, stems, strict=True)
        ],
        dtype=bool,
    )
