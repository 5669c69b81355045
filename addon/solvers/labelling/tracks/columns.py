"""A take's columns sorted into markers: the first half of labelling, which needs no body yet."""

import re
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Array
from ....takes.interpret.names.naming import distinct, given_names
from ....takes.markers.layout import UNSEEN, UNUSED, VIRTUAL, read_place
from ....takes.markers.paths import find_paths, has_name
from ....takes.take import Take
from ...kinepose.landmarks import MARKERS
from ..guess import Guess, covering, guess_samples, well_seen_frames
from .matching import gathered
from .tracking import track_markers
from .up_axis import upright
from .virtual import computed_points

_FRAMES = 48
_MOST_FRAMES_A_SECOND = 8
_ENOUGH_NAMES = 12  # with this many standard names, the reader has found the up axis from them


@dataclass(frozen=True, eq=False)
class Markers:
    """M markers, each followed through the take."""

    take: Take  # upright
    sources: Array  # (T, M), the column that holds the marker; -1 where it is hidden
    homes: Array  # (M,), the marker's own column; -1 if it has none
    named: Array  # (M,), whether that column's label means something
    guess: Guess
    set_aside: dict[int, str]  # column -> why it was not looked at

    @property
    def labels(self) -> list[str]:
        """The file's label of each marker. Those without a column are numbered."""
        numbers = np.cumsum(self.homes < 0)
        return [
            file_labels(self.take)[home] if home >= 0 else f"Point {n}"
            for home, n in zip(self.homes, numbers, strict=True)
        ]

    @property
    def names(self) -> list[str]:
        """The standard name that each label was read as, or an empty one."""
        return [
            self.take.labels[home] if named and self.take.labels[home] in MARKERS else ""
            for home, named in zip(self.homes, self.named, strict=True)
        ]


def file_labels(take: Take) -> tuple[str, ...]:
    return distinct(take.source_labels or take.labels)


def is_standard(label: str, name: str) -> bool:
    """Whether a label is the standard name itself, and not another set's name that was taken to mean it."""
    return bool(name) and re.sub(r"[\W_]", "", label).upper().endswith(name)


def find_markers(take: Take) -> Markers:
    labels = file_labels(take)
    given = given_names(labels, take.load_options.names)
    standard = np.isin(take.labels, list(MARKERS))
    bound = np.isin(np.arange(len(labels)), [column for column, name in given.items() if name and not read_place(name)])
    seen = np.isfinite(take.positions).all(axis=-1)
    if take.confidence is not None:
        seen &= take.confidence > 0
    frames = well_seen_frames(seen, 16)
    set_aside = dict.fromkeys(
        np.flatnonzero(computed_points(take.positions[frames], labels, standard | bound)).tolist(), VIRTUAL
    )
    set_aside |= dict.fromkeys(np.flatnonzero(~seen.any(axis=0)).tolist(), UNSEEN)
    set_aside |= {column: UNUSED for column, name in given.items() if not name}
    seen[:, list(set_aside)] = False

    paths = find_paths(np.where(seen[..., None], take.positions, np.nan), take.fps)
    if np.sum(standard & seen.any(axis=0)) < _ENOUGH_NAMES:
        take, paths = upright(take, paths)
    most = round(_MOST_FRAMES_A_SECOND * len(take) / take.fps) + 8
    samples = guess_samples(paths, covering(well_seen_frames(seen, _FRAMES), paths.ids, 2, most), take.fps)
    named = has_name(labels) | standard | bound
    sources, homes = track_markers(paths, samples, named, take.fps)

    # The network sees more in whole tracks without ghosts than in the paths.
    tracks = np.where(sources >= 0, np.arange(len(homes)), -1)
    whole = gathered(paths.points, sources)
    frames = covering(well_seen_frames(sources >= 0, _FRAMES), tracks, 6, _FRAMES)
    guess = guess_samples(whole, frames, take.fps).vote(tracks, len(homes))
    return Markers(take, sources, homes, named[homes] & (homes >= 0), guess, set_aside)
