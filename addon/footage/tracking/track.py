"""One person, followed from picture to picture."""

import numpy as np

from ...core.arrays import Array
from . import appearance
from .estimator import Crop, Estimator, Sighting

CLEAR, VAGUE = 0.75, 0.6  # of `Sighting.clarity`
_PRESENT = 0.5
_TURNS = (0.0, 0.8, -0.8)  # radians
_WELL_FRAMED = 0.1  # a crop further than this from the pose's own is taken again
_LEAP, _LEAP_PER_SECOND = 0.2, 1.5  # crop sides by which a person may be away from where they were expected
_OTHER_CLOTHES = 0.25
_COLOUR_SECONDS = 0.7  # over which the usual colours follow the light
_COAST_SECONDS = 0.3  # for which a lost person is taken to move on


class Track:
    """`rows` holds (33, 7) for each frame: each landmark's pixel, 3D point, visibility and sharpness."""

    def __init__(self, frame: int, picture: Array, sighting: Sighting, fps: float) -> None:
        self.rows = {frame: _row(sighting)}
        self.clarity = [sighting.clarity]
        self.first_colours = self.colours = appearance.colours(picture, sighting)
        self.frame, self.last, self._fps = frame, sighting, fps
        self._velocity, self._spin = np.zeros(2), 0.0  # pixels and radians a frame

    def expected(self, frame: int) -> Crop:
        frames = np.clip(frame - self.frame, *np.array([-1, 1]) * max(_COAST_SECONDS * self._fps, 1))
        crop = self.last.crop
        return Crop(crop.centre + self._velocity * frames, crop.up).turned(self._spin * frames)

    def search(self, estimator: Estimator, frame: int, picture: Array) -> tuple[float, Sighting] | None:
        """The person in this picture, and the cost of believing that it is them. None if they are not there."""
        expected = self.expected(frame)
        is_fresh = abs(frame - self.frame) <= _COAST_SECONDS * self._fps and max(self.clarity) > CLEAR
        matches = []
        for turn in _TURNS if is_fresh else _TURNS[:1]:  # in a flip, the body turns further than was expected
            sighting = framed_look(estimator, picture, expected.turned(turn))
            if (cost := self.cost(frame, picture, sighting)) < 1:
                matches.append((cost, sighting))
                if sighting.clarity > VAGUE:
                    break
        return max(matches, key=lambda match: match[1].clarity, default=None)

    def cost(self, frame: int, picture: Array, sighting: Sighting) -> float:
        """Under 1 if the sighting can be this person, by its place, size and colours."""
        if sighting.presence < _PRESENT:
            return np.inf
        reach = _LEAP + _LEAP_PER_SECOND * min(abs(frame - self.frame) / self._fps, _COAST_SECONDS)
        colours = appearance.difference(self.colours, appearance.colours(picture, sighting))
        return float(np.hypot(sighting.crop.distance(self.expected(frame)) / reach, colours / _OTHER_CLOTHES))

    def add(self, frame: int, picture: Array, sighting: Sighting) -> None:
        frames, before, now = frame - self.frame, self.last.crop, sighting.crop
        share = 0.5 * min(abs(frames) * 30 / self._fps, 1) * (self._fps > 12)  # slow video predicts nothing
        turn = float(np.angle(complex(*now.up) * complex(*before.up).conjugate()))
        self._velocity += share * ((now.centre - before.centre) / frames - self._velocity)
        self._spin += share * (turn / frames - self._spin)
        adaptation = max(1 / (_COLOUR_SECONDS * self._fps), 1 / (len(self.rows) + 1))
        self.colours = appearance.blended(self.colours, appearance.colours(picture, sighting), adaptation)
        if len(self.rows) < _COLOUR_SECONDS * self._fps:
            self.first_colours = self.colours
        self.frame, self.last, self.rows[frame] = frame, sighting, _row(sighting)
        self.clarity.append(sighting.clarity)

    def correct(self, sighting: Sighting) -> None:
        """Replace the last sighting with a better one from the same picture."""
        self.last, self.rows[self.frame], self.clarity[-1], self._spin = sighting, _row(sighting), sighting.clarity, 0.0


def framed_look(estimator: Estimator, picture: Array, crop: Crop) -> Sighting:
    """The landmarks are only accurate in a crop that frames the pose, so a poor crop is corrected once."""
    sighting = estimator.look(picture, crop)
    if sighting.presence > _PRESENT / 5 and sighting.crop.distance(crop) > _WELL_FRAMED:
        again = estimator.look(picture, sighting.crop)
        return again if again.presence > min(sighting.presence, _PRESENT) else sighting
    return sighting


def _row(sighting: Sighting) -> Array:
    return np.column_stack([sighting.pixels, sighting.world, sighting.visibility, sighting.sharpness]).astype(
        np.float32
    )
