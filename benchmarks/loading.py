"""Time and memory to load a large CSV, beside numpy.loadtxt.

python -m kinesolve.benchmarks.loading
"""

import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..addon.takes.loading import load_take
from ..tools.samples.points import PLUG_IN_GAIT, simulate_points
from ..tools.samples.source import sample_motion
from .report import best_time, print_table

_HEADER_ROWS = 5


def write_export(path: Path, megabytes: int, missing: float) -> None:
    """A Nexus export of 39 markers, with a share of them unseen. The sample's six seconds repeat."""
    points = 1000 * simulate_points(sample_motion(), PLUG_IN_GAIT, noise=0.0005).positions
    points[np.random.default_rng(0).random(points.shape[:2]) < missing] = np.nan
    rows = [",".join(f"{value:.6g}" for value in frame.ravel()).replace("nan", "") for frame in points]
    count = len(PLUG_IN_GAIT)
    with path.open("w") as file:
        file.write(f"Trajectories\n60\n,,{',,,'.join(PLUG_IN_GAIT)},,\nFrame,Sub Frame{',X,Y,Z' * count}\n")
        file.write(f",{',mm' * 3 * count}\n")
        for frame in range(megabytes * 10**6 * len(rows) // sum(len(row) + 9 for row in rows)):
            file.write(f"{frame + 1},0,{rows[frame % len(rows)]}\n")


def peak_memory(path: Path) -> int:
    tracemalloc.start()
    load_take(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(folder: Path) -> Iterator[list[object]]:
    """numpy.loadtxt cannot read empty cells, so a file with gaps is set against its time for the whole file."""
    path = folder / "take.csv"
    for megabytes, missing in ((10, 0.0), (100, 0.0), (100, 0.05)):
        write_export(path, megabytes, missing)
        if not missing:
            reference = best_time(lambda: np.loadtxt(path, delimiter=",", skiprows=_HEADER_ROWS))
        seconds, memory = best_time(lambda: load_take(path)), peak_memory(path) / path.stat().st_size
        yield [f"{megabytes} MB, {missing:.0%} gaps", reference, seconds, seconds / reference, memory]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = ["File", "numpy.loadtxt, s", "load_take, s", "Time ratio", "Peak memory over file size"]
        print_table(header, measure(Path(folder)))


if __name__ == "__main__":
    main()
