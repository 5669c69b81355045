"""What a take recorded of the fingers."""

from dataclasses import dataclass
from enum import Enum

from ..core.arrays import Array

HAND_POINTS = 21
"""The wrist, then three joints and the tip for each of `body.hands.joints.FINGERS`."""


class HandKind(Enum):
    """What the values of one hand in one frame are."""

    ROTATIONS = "rotations"  # (45,) SMPL-H's rotation vectors from a flat hand
    FROM_MEAN = "rotations from the mean hand"  # (45,) to be added to a model's mean hand
    COMPONENTS = "components"  # (K,) weights of a model's hand components
    POINTS = "hand points"  # (21, 3) joints
    MARKERS = "finger markers"  # (21, 3) on the back of the fingers; most are NaN
    BUTTONS = "trigger and grip values"  # (2,) from 0 to 1


@dataclass(frozen=True, eq=False)
class HandTracks:
    """`values` (T, 2, ...) of the left and the right hand, NaN where unseen. Points are in the take's space."""

    kind: HandKind
    values: Array
