"""Simulated rigid-body takes of held-out motion, and their scores."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...addon.body import metrics
from ...addon.body import rotations as rot
from ...addon.body.mesh import builtin_mesh
from ...addon.body.motion import Motion
from ...addon.body.skeleton import DEFAULT_SKELETON
from ...addon.core.arrays import Array
from ...addon.core.errors import SolveError
from ...addon.solvers.options import SolveOptions
from ...addon.solvers.rbm.bodies import BODY, BodyTracks
from ...addon.solvers.rbm.features import normalise
from ...addon.solvers.rbm.plates import builtin_plates, plate_offsets
from ...addon.solvers.rbm.predict import assemble
from ...addon.solvers.rbm.solver import solve_from
from ...addon.solvers.rbm.tracking import Predictor
from ...addon.takes.take import Take
from ...tools.samples.rigid_bodies import Studio, record, tpose_before
from ...training.corpus import load_clips

SCORES = ("MPJPE (mm)", "PA-MPJPE (mm)", "MPJAE (deg)")
_FPS = 60.0


def held_out(split: str, every: int = 1, seconds: float | None = None) -> list[Motion]:
    """As in the paper: at 60 Hz, without clips shorter than two seconds."""
    motions = [clip.motion for clip in load_clips(split, ("cmu_full", "accad"))]
    long_enough = [motion for motion in motions if len(motion) >= 2 * motion.fps]
    return [motion.resampled(_FPS)[: seconds and round(seconds * _FPS)] for motion in long_enough[::every]]


def score(pairs: Iterable[tuple[Motion, Motion]]) -> list[float]:
    """`SCORES` over all frames of found and true motions, in the world: translation and the pelvis's turn count."""
    rows, frames = [], []
    for found, truth in pairs:
        angles = rot.angle_between(found.rotations, truth.rotations)
        distances = (
            error(found.joints, truth.joints) for error in (metrics.position_error, metrics.aligned_position_error)
        )
        rows.append([*(1000 * distance for distance in distances), np.degrees(angles.mean())])
        frames.append(len(truth))
    return np.average(rows, axis=0, weights=frames).tolist()


def virtual_plates(motion: Motion) -> BodyTracks:
    return builtin_plates().track(builtin_mesh(motion.skeleton), motion)


def without_network(plates: BodyTracks, size: float) -> Motion:
    """A first motion in which every bone is turned as its nearest body is, hanging from the chest."""
    inputs, skeleton = normalise(plates), DEFAULT_SKELETON.scaled(size)
    pelvis = skeleton.rest[0] - skeleton.rest[9] - plate_offsets(skeleton)[BODY["chest"]]
    return Motion(skeleton, *assemble(inputs, np.zeros(3), pelvis), plates.fps)


@dataclass(frozen=True)
class Session:
    """One way of recording and solving every clip. Each clip is calibrated on its own, from its own random mounting."""

    bodies: Sequence[str]
    studio: Studio = Studio()  # noqa: RUF009 (frozen)
    tpose: bool = True
    dropouts: bool = False
    refine: bool = True

    def take(self, truth: Motion, random: np.random.Generator) -> Take:
        motion = tpose_before(truth, self.studio, random, hold=0.5, ease=0.5) if self.tpose else truth
        take = record(motion, self.bodies, self.studio, random)
        if self.dropouts:  # at every moment one body is lost, each for a second
            lost: Array = random.integers(len(self.bodies), size=len(truth))[np.arange(len(truth)) // round(truth.fps)]
            take.positions[np.arange(-len(truth), 0), lost] = np.nan
        return take

    def solve(self, predictor: Predictor, motions: Sequence[Motion]) -> list[tuple[Motion, Motion]]:
        """Found and true motions. Without a T-pose, clips that the solver refuses are left out."""
        pairs = []
        for seed, truth in enumerate(motions):
            take = self.take(truth, np.random.default_rng(seed))
            try:
                pairs.append(
                    (solve_from(predictor, take, SolveOptions(refine=self.refine)).motion[-len(truth) :], truth)
                )
            except SolveError:
                if self.tpose:
                    raise
        return pairs
