"""What the animator adjusts for one character. It is stored with the bone map."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..body import rotations as rot
from ..body.angles import from_angles, to_angles
from ..body.motion import Motion
from ..body.skeleton import JOINT, JOINTS, SIDES
from ..core.errors import KinesolveError
from ..core.files import as_number
from ..core.settings import setting, settings_of, with_values

OFFSET_JOINTS = JOINTS[1:]
_FULL_SPACING = np.radians(45)  # an arm this far above or below level gets all of the spacing


@dataclass(frozen=True)
class Adjustments:
    contact_strength: float = setting(
        float, 1.0, "Contacts", "How firmly the rig touches what the performer touches", bounds=(0, 1)
    )
    reach: float = setting(
        float, 0.0, "Reach", "From the arm's direction (0) to the hand's true place (1), for props", bounds=(0, 1)
    )
    arm_spacing: float = setting(float, 0.0, "Arm Spacing (°)", "Turn the arms away from the body", bounds=(-45, 45))
    leg_spacing: float = setting(float, 0.0, "Leg Spacing (°)", "Turn the legs apart", bounds=(-30, 30))
    shared_scale: float | None = setting(
        float, None, "Shared Scale", "Scales travel and reach. Give a group of rigs one value", bounds=(1e-4, 1e4)
    )
    offsets: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)  # joint -> degrees about its axes

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Adjustments":
        values: dict[str, Any] = {name: value if value is None else as_number(value) for name, value in table.items()}
        values["offsets"], offsets = {}, table.get("offsets", {})
        for joint, degrees in offsets.items() if isinstance(offsets, dict) else [("offsets", None)]:
            numbers = tuple(map(as_number, degrees)) if isinstance(degrees, list | tuple) else ()
            if joint not in OFFSET_JOINTS or len(numbers) != 3 or not np.isfinite(numbers).all():
                raise KinesolveError(f"{joint}: an offset is a joint below the pelvis and three angles in degrees.")
            values["offsets"][joint] = numbers
        return with_values(cls(), values)

    def to_table(self) -> dict[str, Any]:
        """Only what differs from the defaults."""
        table = {name: value for name, spec, value in settings_of(self) if value != spec.default}
        offsets = {joint: list(degrees) for joint, degrees in self.offsets.items() if any(degrees)}
        return table | ({"offsets": offsets} if offsets else {})

    def posed(self, motion: Motion) -> Motion:
        """With the spacing and the offsets. Spaced legs keep their soles level."""
        if not (self.arm_spacing or self.leg_spacing or self.offsets):
            return motion
        angles, offsets = to_angles(motion.rotations[:, 1:]), np.zeros((len(OFFSET_JOINTS), 3))
        shoulders, hips, knees, ankles = (
            np.array([JOINT[f"{side}_{part}"] for side in SIDES]) for part in ("shoulder", "hip", "knee", "ankle")
        )
        elevation = angles[:, shoulders - 1, 0]
        angles[:, shoulders - 1, 0] -= np.radians(self.arm_spacing) * np.clip(elevation / _FULL_SPACING, -1, 1)
        angles[:, hips - 1, 1] += np.radians(self.leg_spacing)
        rotations = np.concatenate([motion.rotations[:, :1], from_angles(angles)], axis=1)
        shins = replace(motion, rotations=rotations).world_rotations[:, knees]
        rotations[:, ankles] = rot.multiply(rot.inverse(shins), motion.world_rotations[:, ankles])
        for joint, degrees in self.offsets.items():
            offsets[JOINT[joint] - 1] = np.radians(degrees)
        rotations[:, 1:] = rot.multiply(rotations[:, 1:], from_angles(offsets))
        return replace(motion, rotations=rotations)
