"""Options for rigid-body takes."""

from dataclasses import dataclass

from ...settings import setting


@dataclass(frozen=True)
class RigidBodyOptions:
    tpose_frame: int | None = setting(
        int, None, "T-Pose Frame", "Frame of the take in which the performer stands in a T-pose", bounds=(0, 1e9)
    )
