"""Follow everyone in the picture. Each person can hold only one track, so a track cannot jump to a passer-by."""

from collections import deque
from collections.abc import Iterator
from itertools import cycle, product

import numpy as np

from ...core.arrays import Array
from .estimator import Crop, Estimator, Sighting
from .track import CLEAR, VAGUE, Track, framed_look

_MOST_TRACKS = 4  # at one time; each costs a run of the landmark network in every frame
_LOST_SECONDS = 0.5  # after which a track ends
_SEARCH_SECONDS, _URGENT_SECONDS = 0.35, 0.03  # between runs of the detector: usually, and while nobody is in view
_MEMORY_SECONDS, _MEMORY_BYTES = 1.5, 2**28  # of past pictures, through which a new track is followed backwards
_SURE = 0.9  # the presence that starts a track
_SAME_PERSON, _SAME_PLACE = 0.07, 0.17  # crop sides between two sets of landmarks, and between their middles
_TRUNK_AND_HEAD = [0, 7, 8, 11, 12, 23, 24]


class Tracker:
    def __init__(self, estimator: Estimator, fps: float) -> None:
        self.tracks: list[Track] = []  # all, ended or not
        self._estimator, self._fps = estimator, fps
        self._live: list[Track] = []
        self._past: deque[tuple[int, Array]] = deque()
        self._regions: dict[bool, Iterator[Crop]] = {}
        self._searched = -np.inf

    def step(self, frame: int, picture: Array) -> list[Array]:
        """Take in a picture, and give the landmarks (33, 2) of each person who is seen in it."""
        found = [(*match, track) for track in self._live if (match := track.search(self._estimator, frame, picture))]
        for _, sighting, track in sorted(found, key=lambda match: (match[1].clarity < CLEAR, match[0])):
            if not self._is_taken(frame, sighting):
                track.add(frame, picture, sighting)
        self._live = [track for track in self._live if frame - track.frame <= max(_LOST_SECONDS * self._fps, 2)]
        is_empty = not self._seen(frame)
        if frame - self._searched >= (_URGENT_SECONDS if is_empty else _SEARCH_SECONDS) * self._fps:
            self._searched = frame
            self._search(frame, picture, is_empty)
        self._past.append((frame, picture))
        while len(self._past) > min(_MEMORY_SECONDS * self._fps, _MEMORY_BYTES / picture.nbytes):
            self._past.popleft()
        return self._seen(frame)

    def _seen(self, frame: int) -> list[Array]:
        return [track.rows[frame][:, :2] for track in self.tracks[-50:] + self._live if frame in track.rows]

    def _is_taken(self, frame: int, sighting: Sighting) -> bool:
        return any(_is_same(pixels, sighting, sighting.clarity < CLEAR) for pixels in self._seen(frame))

    def _search(self, frame: int, picture: Array, is_empty: bool) -> None:
        """Run the detector on the next region, and follow whoever is new in it."""
        if is_empty not in self._regions:
            self._regions[is_empty] = cycle(_regions(picture, thorough=is_empty))
        for crop in self._estimator.detect(picture, next(self._regions[is_empty]))[: 2 * _MOST_TRACKS]:
            if any(track.frame == frame and track.last.crop.distance(crop) < 0.15 for track in self._live):
                continue
            sighting = framed_look(self._estimator, picture, crop)
            if sighting.presence < _SURE or sighting.clarity < VAGUE:
                continue
            for track in self._live:  # a track that only guessed at this person gives way
                is_guess = track.frame == frame and track.last.clarity < min(CLEAR, sighting.clarity)
                if is_guess and _is_same(track.last.pixels, sighting, True):
                    track.correct(sighting)
            if not self._is_taken(frame, sighting):
                self._follow(frame, picture, sighting)

    def _follow(self, frame: int, picture: Array, sighting: Sighting) -> None:
        """Give a new sighting to the lost track that it suits best, or else to a new track."""
        costs = {track: track.cost(frame, picture, sighting) for track in self._live if track.frame != frame}
        track = min(costs, key=costs.__getitem__, default=None)
        if track is not None and costs[track] < 1:
            track.add(frame, picture, sighting)
        elif self._make_room(sighting):
            track = Track(frame, picture, sighting, self._fps)
            self.tracks.append(track)
            self._live.append(track)
        else:
            return
        backwards = Track(frame, picture, sighting, self._fps)
        for earlier, past in reversed(self._past):
            match = None if earlier in track.rows else backwards.search(self._estimator, earlier, past)
            if match is None or self._is_taken(earlier, match[1]):
                break
            backwards.add(earlier, past, match[1])
        track.rows.update(backwards.rows)

    def _make_room(self, sighting: Sighting) -> bool:
        """In a crowd, the largest people are followed."""
        if len(self._live) == _MOST_TRACKS:
            smallest = min(self._live, key=lambda track: track.last.crop.side)
            if smallest.last.crop.side < 0.8 * sighting.crop.side:
                self._live.remove(smallest)
        return len(self._live) < _MOST_TRACKS


def _is_same(pixels: Array, sighting: Sighting, is_guess: bool) -> bool:
    """Whether landmarks are of the sighted person. A guessed pose is right only about where the person is."""
    if is_guess:
        return bool(np.hypot(*(pixels - sighting.pixels).mean(axis=0)) < _SAME_PLACE * sighting.crop.side)
    return bool(np.hypot(*(pixels - sighting.pixels)[_TRUNK_AND_HEAD].T).mean() < _SAME_PERSON * sighting.crop.side)


def _regions(picture: Array, thorough: bool) -> list[Crop]:
    """The whole picture in turn with parts of it, in which the detector finds smaller people."""
    size = np.array(picture.shape[1::-1], float)
    whole = Crop(size / 2, np.array([0, -size.max()]))
    parts = []
    for side in (size.min(), 0.55 * size.min()) if thorough else (size.min(),):
        along = (np.linspace(side / 2, full - side / 2, int(np.ceil((full / side - 1) / 0.85)) + 1) for full in size)
        parts += [Crop(np.array(centre), np.array([0, -side])) for centre in product(*along)]
    if thorough:  # for someone who lies or hangs, and for a camera on its side
        parts += [whole.turned(quarters * np.pi / 2) for quarters in (1, 2, 3)]
    return [region for index, part in enumerate(parts) for region in ([whole, part] if index % 2 == 0 else [part])]
