"""The motion that a rig is to play."""

from dataclasses import dataclass

from ..body.limits import JointLimits
from ..body.motion import Motion
from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    motion: Motion
    contacts: Array  # (T, 2) whether the left and the right foot is planted
    frames: Array  # (T,) on the timeline
    limits: JointLimits | None = None  # those of the solve, if they are known
    others: tuple[Motion, ...] = ()  # the other performers, on the same frames and in the same space
    is_loop: bool = False  # the last frame has the first frame's pose
