"""What the user can tell a reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..settings import setting


@dataclass(frozen=True)
class LoadOptions:
    fps: float | None = setting(float, None, "Frame Rate", "Frames per second of the take", bounds=(1, 2000))
    person: str | None = setting(str, None, "Person", "Whom to solve when the file holds several people")
    names: Mapping[str, str] = field(default_factory=dict)  # the file's name of a track -> its name in `vocabulary`
