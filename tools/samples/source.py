"""The performance behind every sample take: a jump, some steps to turn round, and a jump back.

    python -m kinesolve.tools.samples.source        writes tests/data/sample_truth.npz

It is six seconds of CMU take 01_01, as Debian's `assimp-testmodels` has it. No network is trained on that subject.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...addon.body.motion import Motion
from ...addon.body.skeleton import DEFAULT_SKELETON, JOINTS, Skeleton
from ...addon.skeletons.alignment import fit_alignment
from ...addon.skeletons.transfer import grounded, transfer
from ...addon.takes.interpret.bvh_body import CMU_UNIT

SOURCE = Path("/usr/share/assimp/models/BVH/01_01.bvh")
TRUTH = Path(__file__).parents[2] / "tests" / "data" / "sample_truth.npz"
_FRAMES = slice(830, 1190)  # at 60 Hz


def sample_motion() -> Motion:
    """The true motion of the samples, as stored for the tests."""
    with np.load(TRUTH) as file:
        return Motion(Skeleton(file["rest"]), file["rotations"].astype(float), file["root"], float(file["fps"]))


def _convert() -> Motion:
    from ...training.corpus import WRIST_SLACK, read_bvh  # reading the stored truth needs no training extras

    performance, bones = read_bvh(SOURCE, CMU_UNIT)
    performance = performance[1:]  # the first frame is a T-pose
    motion = transfer(performance, fit_alignment(performance, bones, WRIST_SLACK))
    # This conversion leaves the upper chest and a third of each forearm out, so only its legs keep their lengths.
    is_leg = np.array([name.endswith(("hip", "knee", "ankle")) for name in JOINTS])
    skeleton = Skeleton.from_offsets(np.where(is_leg[:, None], motion.skeleton.offsets, DEFAULT_SKELETON.offsets))
    motion = grounded(replace(motion, skeleton=skeleton).resampled(60.0)[_FRAMES])
    return motion.moved(shift=-motion.root[0] * [1, 1, 0])


def main() -> None:
    motion = _convert()
    rotations = motion.rotations.astype(np.float32)
    np.savez_compressed(TRUTH, rest=motion.skeleton.rest, rotations=rotations, root=motion.root, fps=motion.fps)


if __name__ == "__main__":
    main()
