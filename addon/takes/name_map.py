"""The user's own names for a file's tracks, saved by the panel and read by the command line."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from ..core.errors import TakeError
from ..core.files import read_versioned, write_versioned
from .take import TakeKind
from .vocabulary import DEVICES, KEYPOINTS, MARKERS, RIGID_BODIES

FORMAT_VERSION = 1
ASSIGNABLE = {
    TakeKind.KEYPOINTS: KEYPOINTS,
    TakeKind.MARKERS: MARKERS,
    TakeKind.HEADSET: DEVICES,
    TakeKind.RIGID_BODIES: RIGID_BODIES,
    TakeKind.POSES: (),
}
"""The names that a track can be given. The empty name leaves a track unused."""


def check_name_map(names: Mapping[str, str], where: str) -> None:
    known = {"", *KEYPOINTS, *MARKERS, *RIGID_BODIES}
    for label, name in names.items():
        if not isinstance(name, str) or name not in known:
            close = get_close_matches(str(name), sorted(known), cutoff=0.3) or ["head", "left_hand", "LASI"]
            raise TakeError(f"{where}: {label!r} is given the unknown name {name!r}. Try {', '.join(close)}.")


def load_name_map(path: Path) -> dict[str, str]:
    names = read_versioned(Path(path), "names", FORMAT_VERSION)
    check_name_map(names, Path(path).name)
    return names


def save_name_map(names: Mapping[str, str], path: Path) -> None:
    write_versioned(Path(path), "names", FORMAT_VERSION, dict(names))
