"""Search every held-out clip, whole and without a seeded fault, and print what is repaired. Nothing is solved.

python -m kinesolve.benchmarks.problems.false_repairs
"""

from collections.abc import Iterator

import numpy as np

from ...addon.repair.repairs import repair
from ...addon.takes.take import TakeKind
from ...training.corpus import load_clips
from ..report import print_table
from .takes import TAKES


def _rows() -> Iterator[tuple[str, str, str]]:
    clips = load_clips("test")
    for kind in TAKES.keys() - {TakeKind.MARKERS}:  # markers are repaired inside their solve
        takes = {clip.name: TAKES[kind](clip.motion, np.random.default_rng(seed)) for seed, clip in enumerate(clips)}
        found = {
            name: [each.key for each in repair(take).take.problems if each.repaired] for name, take in takes.items()
        }
        listed = [f"{name} ({', '.join(keys)})" for name, keys in found.items() if keys]
        yield kind.value, f"{len(listed)} of {len(clips)}", ", ".join(listed)


if __name__ == "__main__":
    print_table(("Take", "Something repaired", "Clips"), sorted(_rows()))
