"""Named points over time: which to trust, and what lies in their gaps."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from ...body import rotations as rot
from ...body import series
from ...core.arrays import Array
from ...takes.interpret.anatomy import median
from ...takes.take import Take

_LEAST_CONFIDENCE = 0.05
_SPIKE_SECONDS = 0.15  # the longest excursion that counts as an outlier
_SPIKE_METRES = 0.1


@dataclass(frozen=True, eq=False)
class PointTracks:
    """`points` (T, 3) and `confidence` (T,) by name. Every point is seen at least once."""

    points: dict[str, Array]
    confidence: dict[str, Array]

    @classmethod
    def of(cls, take: Take, known: Collection[str]) -> "PointTracks":
        trust = np.ones(take.positions.shape[:2]) if take.confidence is None else np.nan_to_num(take.confidence)
        seen = np.isfinite(take.positions).all(axis=-1) & (trust >= _LEAST_CONFIDENCE)
        columns = {name: i for i, name in enumerate(take.labels) if name in known and seen[:, i].any()}
        points = {
            name: np.where(seen[:, i, None], take.positions[:, i].astype("f4"), np.nan) for name, i in columns.items()
        }
        return cls(points, {name: trust[:, i].astype("f4") for name, i in columns.items()})

    def stack(self, names: Collection[str]) -> Array:
        return np.stack([self.points[name] for name in names], axis=1)

    def mapped(self, points: Array) -> "PointTracks":
        """The same names with `points` (T, N, 3)."""
        return replace(self, points=dict(zip(self.points, np.swapaxes(points, 0, 1), strict=True)))

    def with_means(self, recipes: Mapping[str, str]) -> "PointTracks":
        """Add each missing name of `recipes` as the mean of the listed points, if all of those are there."""
        points, confidence = dict(self.points), dict(self.confidence)
        for name, recipe in recipes.items():
            parts = recipe.split()
            if name not in points and set(parts) <= points.keys():
                mean = np.mean([points[part] for part in parts], axis=0)
                if np.isfinite(mean).any():
                    points[name], confidence[name] = mean, np.min([confidence[part] for part in parts], axis=0)
        return PointTracks(points, confidence)

    def distance(self, a: str, b: str, frames: slice = slice(None)) -> float:
        """The median distance between two points; NaN if they are never seen together."""
        if a not in self.points or b not in self.points:
            return np.nan
        return median(rot.length(self.points[a][frames] - self.points[b][frames]))

    def filled(self) -> "PointTracks":
        """Gaps bridged relative to the points that stay in view, so that a lost hand travels with the body."""
        points = self.stack(self.points)
        if np.isfinite(points).all():
            return self
        steps = np.diff(points, axis=0)
        travel = np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)
        path = np.cumsum(np.pad(travel, ((1, 0), (0, 0))), axis=0)[:, None]
        return self.mapped((series.fill_gaps(points - path) + path).astype(points.dtype))

    def without_spikes(self, fps: float) -> "PointTracks":
        """Points that leap away and come back within a moment become gaps."""
        window = 2 * min(int(_SPIKE_SECONDS * fps), 12) + 1
        points, whole = self.stack(self.points), self.filled().stack(self.points)
        if window < 3 or len(points) <= window:
            return self
        # Fast real movement also leaves its median, but it does not do so within one frame.
        jolts = np.pad(np.linalg.norm(np.diff(whole, 2, axis=0), axis=-1), ((1, 1), (0, 0)))
        for track in np.flatnonzero(jolts.max(axis=0) > _SPIKE_METRES):
            usual = np.stack([median_filter(axis, window, mode="mirror") for axis in whole[:, track].T], axis=-1)
            away = np.linalg.norm(whole[:, track] - usual, axis=-1)
            near = maximum_filter1d(jolts[:, track], window)
            spikes = (away > _SPIKE_METRES + 2 * np.median(jolts[:, track])) & (near > 0.7 * away)
            if np.isfinite(points[~spikes, track]).any():
                points[spikes, track] = np.nan
        return self.mapped(points)
