"""Find tracks that lack one of their columns."""

import re
from collections.abc import Iterable

from ....core.errors import TakeError
from .headings import channel


def check_complete(headings: Iterable[str]) -> tuple[str, ...]:
    """A note for the points that lack a coordinate. Raises `TakeError` if a device lacks a column of its pose."""
    tracks: dict[str, dict[str, str]] = {}
    for heading in headings:
        if found := channel(heading):
            tracks.setdefault(found.track, {})[found.part] = heading
    placed = sum({"px", "py", "pz"} <= parts.keys() for parts in tracks.values())
    has_quaternions = any(parts.keys() & {"qw", "rw"} for parts in tracks.values())
    points = []
    for parts in tracks.values():
        axes = {kind: {part[1] for part in parts if len(part) == 2 and part[0] == kind} for kind in "pqre"}
        kind = max("qre", key=lambda kind: len(axes[kind]))
        is_quaternion = kind == "q" or (kind == "r" and has_quaternions)
        lacking = set("xyzw" if is_quaternion else "xyz") - axes[kind] - (axes["p"] & {"w"})
        if len(axes["p"]) >= 3 and len(lacking) == 1:
            raise _missing(_heading(parts, kind, lacking.pop()))
        if len(lacking := set("xyz") - axes["p"]) == 1:
            if len(axes[kind]) >= 3 or "yaw" in parts:
                raise _missing(_heading(parts, "p", lacking.pop()))
            points.append(_heading(parts, "p", lacking.pop()))
    if not 0 < 4 * len(points) <= placed:  # many points with two coordinates are image points beside the 3D points
        return ()
    return (f"Points that lack a column were left out. The file has no {', '.join(map(repr, points[:6]))}.",)


def _heading(parts: dict[str, str], kind: str, axis: str) -> str:
    """The heading that the missing column would have, modelled on one that is present."""
    part, heading = next((part, heading) for part, heading in parts.items() if len(part) == 2 and part[0] == kind)
    for match in reversed(list(re.finditer(f"(?i){part[1]}", heading))):
        guess = heading[: match.start()] + (axis.upper() if match[0].isupper() else axis) + heading[match.end() :]
        if (found := channel(guess)) and found.part == kind + axis:
            return guess
    return f"{heading} ({axis})"


def _missing(heading: str) -> TakeError:
    return TakeError(f"lacks the column {heading!r}, so that device's pose is incomplete. Export it with that column.")
