"""When each heel and ball is planted, and how high the floor is."""

from dataclasses import dataclass

import numpy as np

from ..body import series
from ..body.feet import soles
from ..body.motion import Motion
from ..body.skeleton import JOINTS
from ..body.smoothing import blur
from ..core.arrays import Array

_SHORTEST_CONTACT = 0.06  # seconds
_SHORTEST_STEP = 0.2  # seconds; a foot above the floor must rest this long to be standing on something
STEP = 0.1  # metres; a foothold this far from the floor is on another level
_BEARING = 0.45  # share of the height tolerance by which a planted point may be above its own foot's lowest
_STEADY = 0.003  # metres that a measured sole strays from its smoothed path, in a typical frame
_RADII = {"pelvis": 0.1, "spine1": 0.08, "spine2": 0.09, "spine3": 0.1, "head": 0.07, "hip": 0.07, "knee": 0.05}
_FLESH = np.array([_RADII.get(name.split("_")[-1], 0.02) for name in JOINTS])


@dataclass(frozen=True)
class Tolerance:
    """How much a planted foot may stray in a motion before it is locked. Metres and seconds, for the default size."""

    speed: float
    height: float
    drift: float  # from the middle of a contact; more is a real slide
    clearance: float  # that a foot keeps from the floor while it moves fast
    blur: float  # seconds over which jitter is averaged out


MEASURED = Tolerance(speed=0.2, height=0.035, drift=0.03, clearance=0.023, blur=0.015)
"""For feet that carried sensors."""
ESTIMATED = Tolerance(speed=0.45, height=0.06, drift=0.1, clearance=0.04, blur=0.035)
"""For feet that a network inferred."""


def tolerance_for(motion: Motion, inferred: bool) -> Tolerance:
    """`ESTIMATED` if the feet were `inferred` or if they shake as though they were."""
    if inferred:
        return ESTIMATED
    points = soles(motion)
    shake = np.median(np.linalg.norm(points - blur(points, 0.04 * motion.fps), axis=-1))
    return ESTIMATED if shake > _STEADY else MEASURED


def lowest(motion: Motion) -> Array:
    """The height (T,) of the lowest part of the body, whether it stands, kneels or lies."""

    def of(part: Motion) -> Array:
        flesh = part.joints[..., 2] - _FLESH * part.skeleton.size
        return np.minimum(flesh.min(axis=1), soles(part)[..., 2].min(axis=1))

    return series.by_chunks(lambda frames: of(motion[frames]), len(motion))


def floor_height(motion: Motion) -> float:
    """The lowest level on which the body spends some time."""
    heights = lowest(motion)
    return float(np.median(heights[heights <= np.percentile(heights, 4) + 0.05]))


def velocity(values: Array, fps: float, seconds: float) -> Array:
    """The rate of change along the first axis, after a blur of `seconds`."""
    return np.gradient(blur(values, seconds * fps), axis=0) * fps if len(values) > 1 else np.zeros_like(values)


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
