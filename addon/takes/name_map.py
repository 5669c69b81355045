"""The user's own names for a file's tracks, saved by the panel and read by the command line."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from ..core.errors import TakeError
from ..core.files import read_versioned, write_versioned
from .interpret.names import aliases
from .interpret.names.naming import recognise, words
from .markers.layout import SEGMENTS, read_place
from .take import TakeKind
from .vocabulary import DEVICES, KEYPOINTS, MARKERS, RIGID_BODIES

FORMAT_VERSION = 2
"""Version 2 adds places, such as `left_knee at 0.05 -0.2 0.01`. A map without any is written as version 1."""
ASSIGNABLE = {
    TakeKind.KEYPOINTS: KEYPOINTS,
    TakeKind.MARKERS: (*SEGMENTS, *MARKERS),
    TakeKind.HEADSET: DEVICES,
    TakeKind.RIGID_BODIES: RIGID_BODIES,
    TakeKind.POSES: (),
}
"""The names that a track can be given. The empty name leaves a track unused."""


def checked_name_map(names: Mapping[str, str | None], where: str) -> dict[str, str]:
    """The map with each name spelled as in `vocabulary`. Case, separators and aliases match as they do in a take."""
    known = {"".join(words(name)): name for name in ("", *KEYPOINTS, *MARKERS, *RIGID_BODIES)}
    checked = {}
    for label, name in names.items():
        text = "" if name is None else str(name)
        if read_place(text):
            checked[label] = text
            continue
        key, tables = "".join(words(text)), (aliases.MARKERS, aliases.ESTIMATOR, aliases.BODIES)
        meanings = {known[key]} if key in known else {match for table in tables for match in recognise([text], table)}
        if len(meanings) != 1:
            close = sorted(meanings) or [known[match] for match in get_close_matches(key, known, cutoff=0.3)]
            hints = ", ".join(close or ["head", "left_hand", "LASI"])
            raise TakeError(f"{where}: {label!r} is given the unknown name {name!r}. Try {hints}.")
        checked[label] = meanings.pop()
    return checked


def load_name_map(path: Path) -> dict[str, str]:
    return checked_name_map(read_versioned(Path(path), "names", FORMAT_VERSION), Path(path).name)


def save_name_map(names: Mapping[str, str], path: Path) -> None:
    write_versioned(Path(path), "names", FORMAT_VERSION if any(map(read_place, names.values())) else 1, dict(names))
