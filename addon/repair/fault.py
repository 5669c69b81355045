"""A capture fault with its repair, and the edits that repairs share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from ..body.skeleton import JOINTS
from ..core.arrays import Array
from ..core.problem import Problem
from ..takes.take import Take

Edit = Callable[[Take], None]
"""Changes the arrays of a take in place."""

# The last part of a track's name -> the joint that the track shows, if that has another name.
_JOINT_OF = {
    "chest": "spine3", "upper_arm": "shoulder", "forearm": "elbow", "hand": "wrist", "thigh": "hip", "shin": "knee",
    "foot": "ankle", "toes": "foot", "toe": "foot", "big_toe": "foot", "small_toe": "foot", "heel": "ankle",
    "pinky": "wrist", "index": "wrist", "thumb": "wrist", "mid_hip": "pelvis", "mid_spine": "spine2", "thorax": "neck",
    "mid_shoulder": "neck",
    **dict.fromkeys(("nose", "head_top", "ear", "eye", "eye_inner", "eye_outer", "mouth"), "head"),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Fault:
    kind: str
    tracks: Sequence[str]  # empty if it concerns the whole body
    start: int
    stop: int  # the frame after the last one
    cause: str  # a sentence without its full stop
    remedy: str  # the clause that follows `cause` if the fault is repaired
    severity: float  # about how many metres the body is wrong by
    undo: Edit | None  # None if there is no repair
    cuts: tuple[int, ...] = ()  # the take's cuts if the fault is not repaired
    world_move: Array | None = None  # (4, 4), for a jump of the whole world: the move that undoes it

    def in_shot(self, frames: slice) -> "Fault":
        """A fault that was found in these frames of a take, as a fault of the whole take."""
        first, undo = frames.start, self.undo

        def edit(take: Take) -> None:
            assert undo is not None
            undo(with_arrays(take, itemgetter(frames)))

        cuts = tuple(first + cut for cut in self.cuts)
        return replace(self, start=first + self.start, stop=first + self.stop, undo=undo and edit, cuts=cuts)

    def problem(self, repaired: bool) -> Problem:
        is_cut = bool(self.cuts) or self.world_move is not None
        outcome = self.remedy if repaired else "the motion has a cut there" if is_cut else "this was not repaired"
        text = f"{self.cause}; {outcome}."
        return Problem(self.kind, _joints(self.tracks), self.start, self.stop - 1, text, repaired, self.severity)


def _joints(tracks: Iterable[str]) -> tuple[str, ...]:
    names = set()
    for track in tracks:
        side, _, part = track.partition("_") if track.startswith(("left_", "right_")) else ("", "", track)
        names |= {_JOINT_OF.get(part, part), f"{side}_{_JOINT_OF.get(part, part)}"}
    return tuple(joint for joint in JOINTS if joint in names)


def spoken(tracks: Sequence[str]) -> str:
    """Track names for a sentence, such as "left hand and right hand"."""
    names = [track.replace("_", " ") for track in tracks]
    names = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def blank(start: int, stop: int, tracks: Sequence[int] | slice = slice(None)) -> Edit:
    """Make a gap. A take of poses loses the whole pose."""

    def edit(take: Take) -> None:
        if take.motion is not None:
            take.motion.rotations[start:stop] = take.motion.root[start:stop] = np.nan
        for values in _track_arrays(take):
            values[start:stop, tracks] = np.nan if values.ndim == 3 else 0  # a confidence has two axes

    return edit


def relabel(start: int, stop: int, tracks: Sequence[int], sources: Sequence[int]) -> Edit:
    """Give each of `tracks` the samples of its source."""

    def edit(take: Take) -> None:
        for values in _track_arrays(take):
            values[start:stop, tracks] = values[start:stop, sources]

    return edit


def _track_arrays(take: Take) -> list[Array]:
    image = () if take.image is None else (take.image.places, take.image.trust)
    return [values for values in (take.positions, take.orientations, take.confidence, *image) if values is not None]


def with_arrays(take: Take, change: Callable[[Array], Array]) -> Take:
    """The take with `change` applied to each array that an edit may write to."""

    def changed(owner: Any, *names: str) -> Any:
        arrays = {name: getattr(owner, name, None) for name in names}
        return None if owner is None else replace(owner, **{k: change(v) for k, v in arrays.items() if v is not None})

    motion, image = changed(take.motion, "rotations", "root"), changed(take.image, "places", "trust")
    return replace(changed(take, "positions", "orientations", "confidence"), motion=motion, image=image)
