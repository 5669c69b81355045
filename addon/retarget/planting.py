"""Locks planted feet on the rig's own proportions. It bends the legs and lowers the hips."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..body import rotations as rot
from ..body.angles import AXES
from ..body.feet import soles
from ..body.motion import Motion
from ..body.series import runs
from ..body.skeleton import JOINTS
from ..core.arrays import Array
from ..skeletons.alignment import LIMBS
from .rest_rig import RestRig
from .rig_fit import RigFit

_EASE = 0.25  # seconds in which a lifted foot returns to its own path
_DROP_EASE = 0.12  # seconds
_LARGEST_DROP = 0.25  # leg lengths
_STRETCH = 0.997  # of a leg's full reach; nearer to straight than this, a knee snaps
_TOES_UP = 0.01  # metres
_JITTER = 0.05  # metres a second
_TREADMILL = 0.3  # metres; if the performer's foot travels further during a contact, the foot is not locked


def plant_feet(
    rest_rig: RestRig, fit: RigFit, motion: Motion, contacts: Array, turns: Array, centre: Array
) -> tuple[Array, Array]:
    """New `turns` (T, 24, 4) of the joints' bones from rest, and a new `centre` (T, 3) between the hips."""
    source = soles(motion).reshape(len(motion), 2, 2, 3)
    legs, drops = [], []
    goals: list[Array] = []
    for side, (root, hinge, end) in enumerate(LIMBS[:2]):
        hip, knee, ankle = (rest_rig.head(JOINTS[joint]) for joint in (root, hinge, end))
        start = centre + rot.rotate(turns[:, 0], hip - rest_rig.middle("hip"))
        thigh, shin = rot.rotate(turns[:, root], knee - hip), rot.rotate(turns[:, hinge], ankle - knee)
        sole = rot.rotate(motion.world_rotations[:, end, None], fit.pivots[side])
        floor = fit.floor_origin[2] - (sole[..., 2] - fit.clearances[side]).min(axis=1)  # for the ankle
        heights = floor + fit.scale * source[:, side, :, 2].min(axis=1)
        path = start + thigh + shin
        shift, planted = _lock_offset(path, sole, heights, source[:, side], contacts[:, side], motion.fps)
        goal = path + shift
        goal[:, 2] = np.maximum(goal[:, 2], np.minimum(floor, heights))
        axis = rot.rotate(motion.world_rotations[:, root], AXES[hinge - 1, 0])
        legs.append((thigh, shin, axis))
        goals.append(goal - start)
        drops.append(planted * _hip_drop(goal - start, _reach(thigh, shin, axis)))
    drop = _envelope(
        np.minimum(np.maximum(*drops), _LARGEST_DROP * rest_rig.leg_length), round(_DROP_EASE * motion.fps)
    )
    turns = turns.copy()
    for (root, hinge, _), leg, goal in zip(LIMBS, legs, goals, strict=False):
        swing, bend = _two_bone(*leg, goal + drop[:, None] * rot.UP)
        turns[:, root] = rot.multiply(swing, turns[:, root])
        turns[:, hinge] = rot.multiply(rot.multiply(swing, bend), turns[:, hinge])
    return turns, centre - drop[:, None] * rot.UP


def _lock_offset(
    path: Array, sole: Array, heights: Array, source: Array, contacts: Array, fps: float
) -> tuple[Array, Array]:
    """The offset (T, 3) to add to an ankle's `path`, and the frames (T,) in which it locks the foot.

    The foot rolls over its heel and ball (`sole`, from the ankle) as the performer's (`source`) does.
    """
    source_steps = np.diff(source, axis=0)
    heel_speed, ball_speed = (rot.length(source_steps) * fps).T
    rise = source[:, 1, 2] - source[:, 0, 2]
    # Pivot on the ball unless the heel is clearly the pivot. Otherwise jitter would make a flat foot drift.
    toes_up = (np.maximum(rise[1:], rise[:-1]) > _TOES_UP) & (heel_speed < ball_speed)
    on_heel = toes_up | (ball_speed > 3 * heel_speed + _JITTER)
    pivot = np.arange(len(on_heel)), np.where(on_heel, 0, 1)
    rolled, slid = (
        np.cumsum(np.pad(steps[pivot], ((1, 0), (0, 0))), axis=0) for steps in (-np.diff(sole, axis=0), source_steps)
    )
    shift, planted = np.zeros_like(path), np.zeros(len(path), dtype=bool)
    for start, stop in runs(contacts):
        if np.linalg.norm(slid[stop - 1] - slid[start]) < _TREADMILL:
            held = rolled[start:stop] - path[start:stop]
            shift[start:stop], planted[start:stop] = held - held.mean(axis=0), True
    shift[planted, 2] = (heights - path[:, 2])[planted]
    for start, stop in runs(~planted):
        count = stop - start
        share = np.clip(1 - np.arange(1, count + 1) / min(count + 1, _EASE * fps), 0, 1)[:, None]
        fade = share**2 * (3 - 2 * share)
        before, after = (shift[at] if 0 <= at < len(path) else 0 for at in (start - 1, stop))
        shift[start:stop] = before * fade + after * fade[::-1]
    return shift, planted


def _knee_coefficients(thigh: Array, shin: Array, axis: Array) -> tuple[Array, Array, Array]:
    """With the knee turned by x, the squared distance from hip to ankle is `mean + swing * cos(x - straightest)`."""
    along = rot.dot(thigh, axis) * rot.dot(shin, axis)
    cosine: Array = rot.dot(thigh, shin) - along
    sine = rot.dot(thigh, rot.cross(axis, shin))
    return rot.dot(thigh, thigh) + rot.dot(shin, shin) + 2 * along, 2 * np.hypot(cosine, sine), np.arctan2(sine, cosine)


def _reach(thigh: Array, shin: Array, axis: Array) -> Array:
    """How far a leg may stretch: nearly straight, or as straight as it already is."""
    mean, swing, _ = _knee_coefficients(thigh, shin, axis)
    return np.maximum(_STRETCH * np.sqrt(mean + swing), rot.length(thigh + shin))


def _hip_drop(goal: Array, reach: Array) -> Array:
    """How far a hip must be lowered for its leg to reach `goal`."""
    return np.maximum(-goal[:, 2] - np.sqrt(np.maximum(reach**2 - rot.dot(goal[:, :2], goal[:, :2]), 0)), 0)


def _envelope(values: Array, reach: int) -> Array:
    """A smooth curve that is nowhere below `values`."""
    peaks = sliding_window_view(np.pad(values, 2 * reach, "edge"), 2 * reach + 1).max(axis=1)
    window = np.hanning(2 * reach + 3)[1:-1]
    return np.convolve(peaks, window / window.sum(), "valid")


def _two_bone(thigh: Array, shin: Array, axis: Array, goal: Array) -> tuple[Array, Array]:
    """The swing of the whole leg, and the bend of the knee before it, that put the ankle at `goal` from the hip."""
    mean, swing, straightest = _knee_coefficients(thigh, shin, axis)
    squared = np.minimum(rot.dot(goal, goal), _reach(thigh, shin, axis) ** 2)
    angle = straightest + np.arccos(np.clip((squared - mean) / np.maximum(swing, 1e-12), -1, 1))
    bend = rot.from_rotvec(angle[:, None] * axis)
    return rot.between(thigh + rot.rotate(bend, shin), goal), bend
