"""Putting a solved motion on its floor, by what the take knows about the room."""

from dataclasses import dataclass, replace

import numpy as np

from ..body import rotations as rot
from ..body.motion import Motion
from ..core.arrays import Array
from ..solvers.options import SolveOptions
from ..takes.take import Take, TakeKind
from .contacts import ESTIMATED, detect_contacts, floor_height, lowest
from .flat_feet import flatten_feet, level_soles
from .levelling import camera_tilt, stand_on_floor
from .travel import follow_steps, recover_travel, travel_scale

_FEWEST_CONTACTS = 0.6  # of the frames on the floor
_SAME_FLOOR = (-0.08, 0.04)  # metres; soles this near to height 0 are on it, give or take shoes and body shape


@dataclass(frozen=True, eq=False)
class Placement:
    """A placed motion, with the turn (4,) and the shift in each frame (T, 3) that took it from the take's space."""

    motion: Motion
    turn: Array
    shift: Array
    assumptions: dict[str, str]
    settled: Motion  # the motion, with soles that are nearly at height 0 brought onto it
    floor: float  # the height of the floor under `settled`

    def apply(self, motion: Motion) -> Motion:
        return motion.moved(self.turn, self.shift)

    def undo(self, motion: Motion) -> Motion:
        back = self.turn if self.turn is rot.IDENTITY else rot.inverse(self.turn)
        return motion.moved(back, -rot.rotate(back, self.shift))


def place(motion: Motion, take: Take, options: SolveOptions) -> Placement:
    """Level a take from a camera, and stand it on height 0. A take from a room keeps its origin and heading."""
    assumptions, turn = {}, rot.IDENTITY
    if take.camera_space:
        assumptions["camera tilt"] = "none, since the person never stands"
        if (tilt := camera_tilt(motion)) is not None:
            turn, angle = tilt, np.degrees(rot.angle_between(tilt, rot.IDENTITY))
            assumptions["camera tilt"] = f"{angle:.1f} degrees, from the person's balance and feet"
    motion = motion.moved(turn)
    root = motion.root
    if take.kind is TakeKind.KEYPOINTS and not any(name.endswith(("toe", "_foot")) for name in take.labels):
        motion = options.limits.clamp(flatten_feet(motion))
        assumptions["feet"] = "flat when they bear weight, since the take has no points on them"
    elif take.kind is TakeKind.KEYPOINTS and take.from_video:
        motion = options.limits.clamp(level_soles(motion))

    from_camera = take.camera_space or (take.from_video and take.kind is TakeKind.POSES)
    if take.hip_centred:
        motion = recover_travel(motion, options.stay_in_place)
        assumptions["travel"] = "none (Stay In Place)" if options.stay_in_place else "recovered from the foot contacts"
    elif from_camera:
        motion = stand_on_floor(motion.moved(shift=-root[0] * [1, 1, 0] * take.camera_space))
        assumptions["floor"] = "under the feet, moved to height 0"
        if take.camera_space and (scale := travel_scale(motion)) != 1:
            motion = replace(motion, root=motion.root * [scale, scale, 1])
            assumptions["distance"] = f"scaled by {scale:.2f} to match the steps, since one camera cannot tell it"
        grounded = lowest(motion) < ESTIMATED.height
        if np.sum(detect_contacts(motion, ESTIMATED, 0.0).any(axis=1) & grounded) < _FEWEST_CONTACTS * grounded.sum():
            motion = follow_steps(motion)
            assumptions["travel"] = "steadied by the foot contacts, since the take's own does not match its steps"
    settled, floor = _settle(motion, take)
    if floor and not (take.hip_centred or from_camera):
        assumptions["floor"] = f"at a height of {floor:.2f} m, since a take from a room keeps its origin"
    return Placement(motion, turn, motion.root - root, assumptions, settled, floor)


def _settle(motion: Motion, take: Take) -> tuple[Motion, float]:
    floor = floor_height(motion)
    if _SAME_FLOOR[0] < floor < _SAME_FLOOR[1]:
        return motion.moved(shift=np.array([0, 0, -floor])), 0.0
    # A headset's solver has put the floor at 0, and guessed legs that stray far from there are wrong.
    return motion, 0.0 if take.kind is TakeKind.HEADSET else floor
