"""Speed and memory on the five-minute Beat Saber take: `python -m kinesolve.benchmarks.kinest.speed` (Linux)."""

import resource

from ...addon import pipeline
from ...addon.solvers.kinest import solver
from ...addon.solvers.options import SolveOptions
from ...addon.takes.loading import load_take
from ...training.data_folder import data_folder
from ..report import best_time, print_table


def main() -> None:
    take = load_take(data_folder() / "takes" / "hmd" / "beatsaber_1.bsor")
    seconds = len(take) / take.fps
    network = best_time(lambda: solver.solve(take, SolveOptions(refine=False)), 2)
    whole = best_time(lambda: pipeline.solve(take, SolveOptions()), 1)
    rows = [
        ("Calibration and network, times real time", "at least 50", seconds / network),
        ("Whole solve, times real time", "at least 10", seconds / whole),
        ("Peak memory, GB", "under 1.5", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6),
    ]
    print_table(("What", "Target", "Measured"), rows)


if __name__ == "__main__":
    main()
