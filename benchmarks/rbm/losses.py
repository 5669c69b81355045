"""Two short training runs that differ only in the pose loss: python -m kinesolve.benchmarks.rbm.losses"""

import argparse
import tempfile
from pathlib import Path

from ...addon.solvers.rbm.bodies import LAYOUTS
from ...addon.solvers.rbm.predict import load_network, predict
from ...training import loop
from ...training.corpus import load_clips
from ...training.rbm.body import BuiltinBody
from ...training.rbm.losses import POSE_LOSSES
from ...training.rbm.train import train_network
from ..report import print_table
from .trials import SCORES, held_out, score, virtual_plates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1.0, help="of each run")
    minutes = parser.parse_args().minutes
    clips, body = {split: load_clips(split) for split in ("train", "val")}, BuiltinBody()
    tests, rows = [(virtual_plates(motion), motion) for motion in held_out("test")], []
    for name in POSE_LOSSES:
        loop.start(argparse.Namespace(threads=1, seed=0))
        with tempfile.TemporaryDirectory() as run:
            network = load_network(str(train_network(clips, body, minutes, Path(run), pose_loss=name)))
        for layout in ("ALL", "D"):
            pairs = ((predict(network, plates.only(LAYOUTS[layout])), truth) for plates, truth in tests)
            rows.append([name, layout, *score(pairs)])
    print_table(("Pose loss", "Layout", *SCORES), rows)


if __name__ == "__main__":
    main()
