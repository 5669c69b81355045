"""From a file's columns to one track for each marker, through breaks, swaps, ghosts and wild samples."""

import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ....takes.markers.paths import Paths
from ..guess import Samples
from .corrections import corrected_sources
from .matching import Matching

_PASSES = 5
_GHOST_SECONDS = 1.5  # a marker without a column of its own must be seen for longer
_LEAST_SHARE = (0.15, 0.5)  # bounds on that, as a share of the take


def track_markers(paths: Paths, samples: Samples, named: Array, fps: float) -> tuple[Array, Array]:
    """The column (T, M) that holds each marker, or -1, and each marker's own column (M,), or -1 if it has none.

    `named` (N,) says which columns have a label that means something.
    """
    homes, markers = _steady_columns(paths, samples, named)
    matching = Matching.of(paths, samples, markers, len(homes))
    matching.match(np.flatnonzero(matching.markers < 0))
    if named[homes].sum() < 0.5 * np.median((paths.ids >= 0).sum(axis=1)):
        _find_new_markers(matching, fps)
    homes = np.append(homes, np.full(matching.count - len(homes), -1))
    sources = corrected_sources(matching, homes, fps) if matching.count > 1 else matching.sources
    kept = (homes >= 0) | ((sources >= 0).mean(axis=0) >= np.clip(_GHOST_SECONDS * fps / len(sources), *_LEAST_SHARE))
    return sources[:, kept], homes[kept]


def _steady_columns(paths: Paths, samples: Samples, named: Array) -> tuple[Array, Array]:
    """The columns that hold one marker for most of the take, and each path's index among them, or -1."""
    count = paths.ids.shape[1]
    usual = np.array([np.bincount(paths.columns(path)).argmax() for path in range(len(paths))], dtype=int)
    seen = (paths.ids >= 0).sum(axis=0)
    loyal = (np.append(usual, -1)[paths.ids] == np.arange(count)).sum(axis=0)
    by_path = samples.vote(paths.ids, len(paths))
    by_column = samples.vote(np.append(usual, -1)[paths.ids], count)
    strays = np.bincount(usual, paths.lengths * (rot.length(by_path.places - by_column.places[usual]) > 0.1), count)
    is_shuffled = loyal[named].sum() < 0.5 * seen[named].sum()
    steady = (seen > 0.5 * len(paths.ids)) & (loyal > 0.9 * seen) & (strays < 0.15 * seen)
    steady &= steady.sum() >= 0.5 * np.count_nonzero(~named & (seen > 0.5 * len(paths.ids)))  # else by chance
    homes = np.flatnonzero(steady | (named & (seen > 0) & ~is_shuffled))
    index = np.full(count, -1)
    index[homes] = np.arange(len(homes))
    return homes, index[usual]


def _find_new_markers(matching: Matching, fps: float) -> None:
    """Paths on the body that fit no marker begin new ones. Those of one frame are sure to be different markers."""
    paths = matching.paths
    on_body = matching.samples.vote(paths.ids, len(paths)).on_body
    worth = np.minimum(paths.lengths, 3 * fps) * on_body * (on_body > 0.5)
    worth *= paths.lengths >= min(0.2 * fps, len(paths.ids) / 2)
    for _ in range(_PASSES):
        by_frame = np.append(worth * (matching.markers < 0), 0)[paths.ids]
        frame = int(by_frame.sum(axis=1).argmax())
        if not by_frame[frame].any():
            return
        matching.add_markers(paths.ids[frame, by_frame[frame] > 0])
        matching.match(np.flatnonzero(matching.markers < 0), frame)
