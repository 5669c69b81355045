"""Join tracks into people. Someone who was hidden, or left the picture, comes back as a new track."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Array
from . import appearance
from .track import CLEAR, Track

_SHORTEST_TRACK, _SHORTEST_EXTRA = 0.15, 0.7  # seconds: of any track, and of a person other than the first
_SAME_CLOTHES = 0.17
_SAME_IF_LIKELY = 0.33  # where the place agrees, or nobody else is ever in the picture
_NEAR_SECONDS, _NEAR_SIDES = 2.0, 1.0


def join_tracks(tracks: Sequence[Track], fps: float) -> list[dict[int, Array]]:
    """Each person's rows by frame. The person who is seen longest and largest comes first."""
    longest = max((len(track.rows) for track in tracks), default=0)
    bodies = [track for track in tracks if _is_body(track, min(_SHORTEST_TRACK * fps, longest))]
    is_alone = len({frame for track in bodies for frame in track.rows}) > 0.98 * sum(len(t.rows) for t in bodies)
    people: list[tuple[dict[int, Array], Track]] = []  # the rows so far, and the latest track
    for track in sorted(bodies, key=lambda track: min(track.rows)):
        costs = [_cost(rows, latest, track, fps, is_alone) for rows, latest in people]
        earlier = people.pop(int(np.argmin(costs)))[0] if min(costs, default=1) < 1 else {}
        people.append((track.rows | earlier, track))
    ranked = sorted((rows for rows, _ in people), key=lambda rows: -sum(_size(row) ** 0.5 for row in rows.values()))
    return ranked[:1] + [rows for rows in ranked[1:] if len(rows) >= min(_SHORTEST_EXTRA * fps, len(ranked[0]) / 2)]


def _is_body(track: Track, shortest: float) -> bool:
    return len(track.rows) >= shortest and float(np.percentile(track.clarity, 75)) > CLEAR


def _cost(rows: dict[int, Array], latest: Track, track: Track, fps: float, is_alone: bool) -> float:
    """Under 1 if `track` can continue the person who has these rows."""
    if sum(frame in rows for frame in track.rows) > 2:
        return np.inf
    start = min(track.rows)
    before = max((frame for frame in latest.rows if frame <= start), default=start)
    step = np.hypot(*(rows.get(before, track.rows[start]) - track.rows[start])[:, :2].mean(axis=0))
    is_near = start - before < _NEAR_SECONDS * fps and step < _NEAR_SIDES * _size(track.rows[start])
    colours = min(appearance.difference(own, track.first_colours) for own in (latest.colours, latest.first_colours))
    return colours / (_SAME_IF_LIKELY if is_near or is_alone else _SAME_CLOTHES)


def _size(row: Array) -> float:
    return float(np.hypot(*np.ptp(row[:, :2], axis=0)))
