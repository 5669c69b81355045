"""The network's guess of each point's bone and place, and the vote of many frames."""

from dataclasses import dataclass, fields

import numpy as np

from ...body import rotations as rot
from ...body.skeleton import PARENTS
from ...core.arrays import Array
from ...takes.markers.paths import Paths
from ..network import bundled
from .skin import BONES

_MOMENT = 0.3  # seconds to the frames before and after, which the network also sees
_REACH = 1.5  # metres from the middle of the points, beyond which none is on the body
_MOST_POINTS = 130
_FEWEST_POINTS = 5
_BATCH = 8

NEIGHBOURS = np.eye(BONES, dtype=bool)
"""[j, k] is True where the bones are the same or share a joint."""
NEIGHBOURS[np.arange(1, BONES), PARENTS[1:BONES]] = NEIGHBOURS[PARENTS[1:BONES], np.arange(1, BONES)] = True


@dataclass(frozen=True, eq=False)
class Guess:
    """One row for each sample, path or marker. A row that no frame voted on has odds of 0 and a place of NaN."""

    odds: Array  # (n, BONES + 1) of each bone, and last of being off the body
    places: Array  # (n, 3) in the default body's zero pose
    spreads: Array  # (n,) metres by which the place may be wrong
    virtual: Array  # (n,) odds of being a computed point

    def __getitem__(self, rows: Array) -> "Guess":
        return Guess(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def bones(self) -> Array:
        return self.odds[:, :BONES].argmax(axis=1)

    @property
    def on_body(self) -> Array:
        return self.odds[:, :BONES].sum(axis=1)


@dataclass(frozen=True, eq=False)
class Samples:
    """The guess for single samples, each at a frame and a column."""

    frames: Array
    columns: Array
    guess: Guess

    def vote(self, groups: Array, count: int) -> Guess:
        """The guess for each of `count` groups. `groups` (T, N) gives each sample's group, or -1."""
        group = groups[self.frames, self.columns]
        kept = np.flatnonzero(group >= 0)
        group, frames, guess = group[kept], self.frames[kept], self.guess[kept]

        def mean(values: Array, weights: Array) -> Array:
            sums, totals = np.zeros((count, values.shape[1])), np.bincount(group, weights, count)
            np.add.at(sums, group, values * weights[:, None])
            return sums / np.where(totals > 0, totals, np.nan)[:, None]

        # The network can see a whole frame back to front. Such a frame disagrees with the others, and counts less.
        weights = np.ones(len(group))
        for _ in range(3):
            odds = np.nan_to_num(mean(guess.odds, weights))
            agreement = np.sum((odds[group, :BONES] @ NEIGHBOURS) * guess.odds[:, :BONES], axis=1) + 0.01
            weights = (np.bincount(frames, agreement)[frames] / np.bincount(frames)[frames]) ** 4
        near = np.sum(NEIGHBOURS[odds[:, :BONES].argmax(axis=1)[group]] * guess.odds[:, :BONES], axis=1)
        trust = weights * (near + 1e-6) / guess.spreads**2
        places = mean(guess.places, trust)
        for _ in range(3):
            misses = rot.length(guess.places - places[group])
            places = mean(guess.places, trust / (1 + (misses / 0.04) ** 2))
        spreads, virtual = mean(guess.spreads[:, None], trust), mean(guess.virtual[:, None], weights)
        return Guess(odds, places, spreads[:, 0], virtual[:, 0])


def guess_samples(tracks: Paths | Array, frames: Array, fps: float, turn: Array | None = None) -> Samples:
    """Run the network on `frames` of paths, or of whole tracks (T, M, 3). The matrix `turn` is applied first."""
    moments = np.array([0, -1, 1]) * max(round(_MOMENT * fps), 1)
    clouds = [(frame, _near_body((tracks.points if isinstance(tracks, Paths) else tracks)[frame])) for frame in frames]
    clouds = sorted((cloud for cloud in clouds if len(cloud[1]) >= _FEWEST_POINTS), key=lambda cloud: len(cloud[1]))
    rows = [(np.zeros(0, int), np.zeros(0, int), np.zeros((0, BONES + 1)), np.zeros((0, 3)), np.zeros(0), np.zeros(0))]
    for first in range(0, len(clouds), _BATCH):
        batch = clouds[first : first + _BATCH]
        points = np.full((len(batch), len(batch[-1][1]), 3, 3), np.nan)
        for row, (frame, columns) in enumerate(batch):
            points[row, : len(columns)] = _followed(tracks, frame, columns, frame + moments)
        points -= points[:, :1, :1].copy()  # float32 is coarse far from the origin
        at = np.concatenate([np.full(len(columns), frame) for frame, columns in batch])
        rows.append((at, np.concatenate([c for _, c in batch]), *_run(points if turn is None else points @ turn.T)))
    at, columns, *guess = (np.concatenate(values) for values in zip(*rows, strict=True))
    return Samples(at, columns, Guess(*guess))


def _followed(tracks: Paths | Array, frame: int, columns: Array, frames: Array) -> Array:
    """Where (N, F, 3) the points in these `columns` of `frame` are in other `frames`."""
    if isinstance(tracks, Paths):
        return tracks.at(tracks.ids[frame, columns, None], frames)
    inside = (frames >= 0) & (frames < len(tracks))
    return np.where(inside[:, None], tracks[frames * inside, columns[:, None]], np.nan)


def _run(points: Array) -> tuple[Array, Array, Array, Array]:
    """The fields of a `Guess` for the points (B, N, 3, 3) that are there."""
    seen = np.isfinite(points[..., 0])
    outputs = bundled("labeller")(points=np.nan_to_num(points), seen=seen)
    logits, places, spreads, virtual = (output[seen[..., 0]].astype(float) for output in outputs)
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    odds /= odds.sum(axis=1, keepdims=True)
    shares = (odds[:, :BONES] + 1e-12) * NEIGHBOURS[odds[:, :BONES].argmax(axis=1)]
    places = np.sum(places * shares[..., None], axis=1) / shares.sum(axis=1, keepdims=True)
    return odds, places, np.exp(spreads), (1 + np.tanh(virtual / 2)) / 2


def _near_body(cloud: Array) -> Array:
    """The columns of the points around the densest part of one frame."""
    seen = np.flatnonzero(np.isfinite(cloud[:, 0]))
    if not len(seen):
        return seen
    some = cloud[seen[:: len(seen) // 200 + 1]]
    close = rot.length(some[:, None] - some) < 0.9
    distances = rot.length(cloud[seen] - some[close[close.sum(axis=1).argmax()]].mean(axis=0))
    return seen[distances < _REACH][:_MOST_POINTS]


def well_seen_frames(seen: Array, count: int) -> Array:
    """From each of `count` equal stretches of `seen` (T, N), a frame with many points."""
    points = seen.sum(axis=1)
    points = np.minimum(points, np.percentile(points, 60))  # more than the usual number are ghosts
    stretches = np.array_split(np.arange(len(seen)), min(count, len(seen)))
    return np.array([s[np.argmax(points[s] - 0.5 * np.abs(np.linspace(-1, 1, len(s))))] for s in stretches])


def covering(frames: Array, groups: Array, times: int, most: int) -> Array:
    """`frames` and at most `most` others, so that each group of `groups` (T, N) is in `times` of them if it can be."""
    sizes = np.bincount(groups[groups >= 0])
    counts = np.bincount(groups[frames].ravel() + 1, minlength=len(sizes) + 1)[1:]
    flat, chosen = np.argsort(groups.ravel(), kind="stable"), set(frames.tolist())
    ends = groups.size - sizes.sum() + np.cumsum(sizes)
    for group in np.argsort(-sizes, kind="stable"):
        missing = min(times, sizes[group] // 4) - counts[group]
        if missing > 0 and len(chosen) < len(frames) + most:
            picks = ends[group] - 1 - (sizes[group] * (np.arange(missing) + 0.5) / missing).astype(int)
            for frame in set((flat[picks] // groups.shape[1]).tolist()) - chosen:
                chosen.add(frame)
                counts[groups[frame][groups[frame] >= 0]] += 1
    return np.array(sorted(chosen))
