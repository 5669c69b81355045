"""Labelling on simulated takes: random sets of 25 to 90 unnamed markers with gaps, ghosts and shuffled columns.

python -m kinesolve.benchmarks.labelling.simulated [SPLIT] [TAKES]
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ... import solve
from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import MIRROR
from ...training.corpus import load_clips
from ..report import print_table
from .takes import LIMB_JOINTS, full_body_set, shuffled, with_gaps, with_ghosts, worn, write_unnamed

_SECONDS, _FPS = 5, 60


def cases(split: str, count: int, folder: Path) -> Iterator[tuple[Path, Motion]]:
    """Files of unnamed points, each with its true motion."""
    clips = [clip.motion for clip in load_clips(split, ["cmu_full", "accad"]) if len(clip.motion) > 2 * clip.motion.fps]
    for number in range(count):
        random = np.random.default_rng(number)
        truth = clips[random.integers(len(clips))].resampled(_FPS)
        first = random.integers(max(len(truth) - _SECONDS * _FPS, 1))
        truth = truth[first : first + _SECONDS * _FPS].moved(rot.about_z(random.uniform(0, 2 * np.pi)))
        points = with_ghosts(with_gaps(worn(full_body_set(random), truth, random), _FPS, random), _FPS, random)
        yield write_unnamed(folder / f"{number}.c3d", shuffled(points, 2 * _FPS, random), _FPS), truth


def errors(solved: Motion, truth: Motion) -> tuple[float, float, bool]:
    """The mean distance of the limbs' joints and of all 22, and whether the body is mirrored or faces backwards."""
    distances = rot.length(solved.joints - truth.joints)
    exchanged = rot.length(solved.joints[:, MIRROR] - truth.joints)
    is_turned = rot.angle_between(solved.rotations[:, 0], truth.rotations[:, 0]).mean() > np.pi / 2
    is_mirrored = exchanged[:, LIMB_JOINTS].mean() < distances[:, LIMB_JOINTS].mean()
    return distances[:, LIMB_JOINTS].mean(), distances[:, :22].mean(), bool(is_turned or is_mirrored)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("split", nargs="?", default="test")
    parser.add_argument("takes", nargs="?", type=int, default=30)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        found = [errors(solve(path).motion, truth) for path, truth in cases(args.split, args.takes, Path(folder))]
    limbs, joints, wrong = np.array(found).T
    print_table(
        ["Takes", "Limb joints, mm", "All joints, mm", "Median take, mm", "Worst take, mm", "Mirrored or backwards"],
        [
            [
                len(found),
                *(1000 * value for value in (limbs.mean(), joints.mean(), np.median(joints), joints.max())),
                int(wrong.sum()),
            ]
        ],
    )


if __name__ == "__main__":
    main()
