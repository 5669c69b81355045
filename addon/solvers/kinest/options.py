"""Options for headset takes."""

from dataclasses import dataclass

from ...settings import setting


@dataclass(frozen=True)
class HeadsetOptions:
    floor: float | None = setting(float, None, "Floor", "Height of the floor in the take, in metres", bounds=(-10, 10))
