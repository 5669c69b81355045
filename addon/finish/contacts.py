"""When each heel and ball is planted."""

from dataclasses import dataclass

import numpy as np

from ..body import series
from ..body.feet import sole_points, soles
from ..body.motion import Motion
from ..body.smoothing import blur, velocity
from ..core.arrays import Array
from ..solvers.objective import Objective
from .floor import STEP, floor_height

_SHORTEST_CONTACT = 0.06  # seconds
_SHORTEST_STEP = 0.2  # seconds; a foot above the floor must rest this long to be standing on something
_BEARING = 0.45  # share of the height tolerance by which a planted point may be above its own foot's lowest
_STEADY = 0.003  # metres that a measured sole strays from its smoothed path, in a typical frame


@dataclass(frozen=True)
class Tolerance:
    """How much a planted foot may stray in a motion before it is locked. Metres and seconds, for the default size."""

    speed: float
    height: float
    drift: float  # from the middle of a contact; more is a real slide
    blur: float  # seconds over which jitter is averaged out
    slip: float  # the sigma of a planted point's speed
    hover: float  # the sigma of its height above the floor
    steps_down: bool  # a foot well below the floor has stepped down from it


MEASURED = Tolerance(speed=0.2, height=0.035, drift=0.03, blur=0.015, slip=0.02, hover=np.inf, steps_down=True)
"""For feet that carried sensors."""
ESTIMATED = Tolerance(speed=0.45, height=0.06, drift=0.1, blur=0.035, slip=0.01, hover=0.004, steps_down=False)
"""For feet that a network inferred."""


def tolerance_for(motion: Motion, objective: Objective) -> Tolerance:
    """`ESTIMATED` if the feet were inferred, or not observed, or if they shake as though they were inferred."""
    feet = sole_points(motion.skeleton)[0]
    if objective.feet_inferred or not any(np.isin(feet, term.joints).all() for term in objective.observations):
        return ESTIMATED
    points = soles(motion)
    shake = np.median(np.linalg.norm(points - blur(points, 0.04 * motion.fps), axis=-1))
    return ESTIMATED if shake > _STEADY else MEASURED


def detect_contacts(motion: Motion, tolerance: Tolerance = MEASURED, floor: float | None = None) -> Array:
    """(T, 4) for the points of `feet.sole_points`: slow on the floor, or at rest on something higher."""
    size, fps = motion.skeleton.size, motion.fps
    points = blur(soles(motion), tolerance.blur * fps) / size
    speed = np.linalg.norm(velocity(points, fps, 0), axis=-1)
    height = points[..., 2] - (floor_height(motion) if floor is None else floor) / size
    # A planted foot slips more under a fast body, and a swinging one outruns the body.
    pace = np.linalg.norm(velocity(motion.root[:, :2], fps, 0.15), axis=-1, keepdims=True) / size
    on_floor = (height < tolerance.height) & (height > -STEP) & (speed < tolerance.speed * (1 + np.minimum(pace, 2.0)))
    resting = _lasting(speed < 0.5 * tolerance.speed, _SHORTEST_STEP * fps)
    bears_weight = height < np.repeat(height.reshape(-1, 2, 2).min(axis=-1), 2, axis=1) + _BEARING * tolerance.height
    contacts = (on_floor | resting) & bears_weight
    for point in range(contacts.shape[1]):
        _release_slides(contacts[:, point], points[:, point], speed[:, point], tolerance.drift, fps)
    return _lasting(contacts, _SHORTEST_CONTACT * fps)


def _lasting(mask: Array, frames: float) -> Array:
    kept = np.zeros_like(mask)
    for column in range(mask.shape[1]):
        for start, stop in series.runs(mask[:, column]):
            kept[start:stop, column] = stop - start >= max(frames, 2)
    return kept


def _release_slides(contact: Array, path: Array, speed: Array, drift: float, fps: float) -> None:
    """Cut every contact that wanders further than `drift` where it moves fastest, leaving time to get across."""
    pending, gap = series.runs(contact), max(round(0.1 * fps), 1)
    while pending:
        start, stop = pending.pop()
        if stop - start > 1 and np.linalg.norm(path[start:stop] - path[start:stop].mean(axis=0), axis=-1).max() > drift:
            fastest = start + int(np.argmax(speed[start:stop]))
            reach = 0 if fastest in (start, stop - 1) else gap
            before, after = max(fastest - reach, start), min(fastest + reach + 1, stop)
            contact[before:after] = False
            pending += [(start, before), (after, stop)]
