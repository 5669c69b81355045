"""RBM's speed on the sample take, played to and fro for a minute: python -m kinesolve.benchmarks.rbm.speed"""

import numpy as np

from ... import solve
from ...addon.solvers.rbm.bodies import LAYOUTS
from ...addon.solvers.rbm.predict import load_network, predict
from ...tools.samples.source import sample_motion
from ..report import best_time, print_table
from .trials import Session, virtual_plates

_SECONDS = 60


def main() -> None:
    sample = sample_motion()
    motion = sample[np.pad(np.arange(len(sample)), (0, round(_SECONDS * sample.fps) - len(sample)), mode="reflect")]
    plates, network = virtual_plates(motion).only(LAYOUTS["ALL"]), load_network(None)
    take = Session(LAYOUTS["ALL"]).take(motion, np.random.default_rng(0))
    rows = [
        ("Network, with its normalisation", _SECONDS / best_time(lambda: predict(network, plates), 5)),
        ("Whole solve, with calibration and foot locking", len(take) / take.fps / best_time(lambda: solve(take), 2)),
    ]
    print_table(("14 bodies at 60 Hz", "Times real time"), rows)


if __name__ == "__main__":
    main()
