"""Something in a take or its result that is wrong, guessed or repaired."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Problem:
    """Frames are inclusive. Each stage counts them from the take's first frame; a `Solution` counts from the file's.

    So `text`, which is one plain sentence, names no frame.
    """

    kind: str
    joints: tuple[str, ...]  # empty if it concerns the whole take
    first_frame: int
    last_frame: int
    text: str
    repaired: bool = False
    severity: float = field(default=0.1, compare=False)  # about how many metres the body is, or was, wrong by

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Problem":
        return cls(**{**entry, "joints": tuple(entry["joints"])})

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "joints": list(self.joints),
            "first_frame": int(self.first_frame),
            "last_frame": int(self.last_frame),
            "text": self.text,
            "repaired": bool(self.repaired),
        }

    @property
    def key(self) -> str:
        """How the option `reject_repairs` names this problem, such as `swapped:left_hip:300`."""
        return ":".join([self.kind, *self.joints[:1], str(self.first_frame)])

    def shifted(self, frames: int) -> "Problem":
        return replace(self, first_frame=int(self.first_frame + frames), last_frame=int(self.last_frame + frames))


def worst_first(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """What is still wrong comes before what was repaired."""
    return tuple(sorted(problems, key=lambda problem: (problem.repaired, -problem.severity, problem.first_frame)))
