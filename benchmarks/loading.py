"""Time and memory to load a large CSV, beside numpy.loadtxt.

python -m kinesolve.benchmarks.loading
"""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..addon.body import rotations as rot
from ..addon.core.arrays import Array
from ..addon.takes.loading import load_take
from ..addon.takes.vocabulary import DEVICES
from ..tools.samples.points import PLUG_IN_GAIT, simulate_points
from ..tools.samples.source import sample_motion
from .report import best_time, print_table

_HEADER_ROWS = 5  # the most that either file has


def _write(path: Path, header: str, frames: Array, megabytes: int, clock: Callable[[int], str]) -> None:
    """The frames repeat until the file has its size."""
    rows = [",".join(f"{value:.6g}" for value in frame.ravel()).replace("nan", "") for frame in frames]
    with path.open("w") as file:
        file.write(header)
        for frame in range(megabytes * 10**6 * len(rows) // sum(len(row) + 9 for row in rows)):
            file.write(f"{clock(frame)},{rows[frame % len(rows)]}\n")


def write_markers(path: Path, megabytes: int, missing: float = 0.0) -> None:
    """A Nexus export of 39 markers, with a share of them unseen."""
    points = 1000 * simulate_points(sample_motion(), PLUG_IN_GAIT, noise=0.0005).positions
    points[np.random.default_rng(0).random(points.shape[:2]) < missing] = np.nan
    names, count = ",,,".join(PLUG_IN_GAIT), len(PLUG_IN_GAIT)
    header = f"Trajectories\n60\n,,{names},,\nFrame,Sub Frame{',X,Y,Z' * count}\n,{',mm' * 3 * count}\n"
    _write(path, header, points, megabytes, lambda frame: f"{frame + 1},0")


def write_headset(path: Path, megabytes: int) -> None:
    """A log whose clock is uneven, so that it has to be resampled."""
    motion, joints = sample_motion().moved(rot.inverse(rot.Y_UP_TO_Z_UP)), [15, 20, 21]
    poses = np.concatenate([motion.joints[:, joints], motion.world_rotations[:, joints]], axis=-1)
    names = [f"{device}_{part}" for device in DEVICES for part in ("x", "y", "z", "qw", "qx", "qy", "qz")]
    _write(path, f"time,{','.join(names)}\n", poses, megabytes, lambda frame: f"{(frame + frame % 7 / 16) / 90:.4f}")


def peak_memory(path: Path) -> int:
    tracemalloc.start()
    load_take(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(folder: Path) -> Iterator[list[object]]:
    """numpy.loadtxt cannot read empty cells, so a file with gaps is set against its time for the whole file."""
    path = folder / "take.csv"
    files: dict[str, Callable[[], None]] = {
        "Markers, 10 MB": lambda: write_markers(path, 10),
        "Markers, 100 MB": lambda: write_markers(path, 100),
        "Markers with 5% gaps, 100 MB": lambda: write_markers(path, 100, missing=0.05),
        "Headset with an uneven clock, 100 MB": lambda: write_headset(path, 100),
    }
    for name, write in files.items():
        write()
        if "gaps" not in name:
            reference = best_time(lambda: np.loadtxt(path, delimiter=",", skiprows=_HEADER_ROWS), 2)
        seconds = best_time(lambda: load_take(path), 2)
        yield [name, reference, seconds, seconds / reference, peak_memory(path) / path.stat().st_size]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = ["File", "numpy.loadtxt, s", "load_take, s", "Time ratio", "Peak memory over file size"]
        print_table(header, measure(Path(folder)))


if __name__ == "__main__":
    main()
