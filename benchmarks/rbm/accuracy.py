"""RBM's accuracy on simulated bodies: python -m kinesolve.benchmarks.rbm.accuracy TABLE"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ... import solve
from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import JOINTS, PARENTS
from ...addon.solvers.rbm.bodies import BODY, BONES, LAYOUTS, TRACKERS
from ...addon.solvers.rbm.predict import load_network, predict
from ...addon.solvers.rbm.tracking import Predictor
from ...tools.samples.rigid_bodies import Studio
from ..report import print_table
from ..subjects import by_subject
from .trials import SCORES, Session, held_out, score, virtual_plates, without_network

_ALL = LAYOUTS["ALL"]
_MOUNTINGS = 2  # of each subject's pooled take
_CARELESS = Studio(placement=0.03, tpose=np.radians(4))
_CONDITIONS = {
    "14 bodies, Refine off": Session(_ALL, refine=False),
    "14 bodies and a pelvis": Session((*_ALL, "pelvis")),
    "14 bodies, one always lost": Session(_ALL, dropouts=True),
    "14 bodies, careless straps and T-pose": Session(_ALL, _CARELESS),
    "14 bodies, no T-pose": Session(_ALL, tpose=False),
    "Head, waist, hands and feet": Session(TRACKERS),
}


def network(predictor: Predictor, motions: Sequence[Motion]) -> None:
    plates = [virtual_plates(motion) for motion in motions]
    rows = (
        [
            name,
            len(bodies),
            *score((predictor(each.only(bodies), 1.0), truth) for each, truth in zip(plates, motions, strict=True)),
        ]
        for name, bodies in LAYOUTS.items()
    )
    print_table(("Layout", "Bodies", *SCORES), rows)


def refined(predictor: Predictor, motions: Sequence[Motion]) -> None:
    sessions = {name: Session(bodies) for name, bodies in LAYOUTS.items()}
    rows = (
        [name, *score(each.solve(predictor, motions)), *score(each.solve(without_network, motions))[::2]]
        for name, each in sessions.items()
    )
    print_table(("Layout", *SCORES, *(f"Without the network: {name}" for name in SCORES[::2])), rows)


def angles(predictor: Predictor, motions: Sequence[Motion]) -> None:
    """Where the refined angles' error lies, with 14 bodies."""
    pairs = Session(_ALL).solve(predictor, motions)
    errors = np.degrees(np.concatenate([rot.angle_between(a.rotations, b.rotations) for a, b in pairs]).mean(axis=0))
    worn = BONES[[BODY[name] for name in _ALL]]
    seen = np.isin(range(len(PARENTS)), worn) & np.isin(PARENTS, worn)
    parts = np.array([name.rpartition("_")[2] for name in JOINTS])
    groups = {
        "Between two bodies: knees, ankles, elbows, wrists": seen,
        "Toes": parts == "foot",
        "Fingers, which never move": parts == "hand",
        "Beside a bone with no body: pelvis, hips, spine, neck, head, shoulders": ~seen
        & ~np.isin(parts, ("foot", "hand")),
    }
    print_table(
        ("Joints", "Count", SCORES[2]), ([name, group.sum(), errors[group].mean()] for name, group in groups.items())
    )


def conditions(predictor: Predictor, motions: Sequence[Motion]) -> None:
    solved = ((name, each.solve(predictor, motions)) for name, each in _CONDITIONS.items())
    print_table(("Recording", "Clips solved", *SCORES), ([name, len(pairs), *score(pairs)] for name, pairs in solved))


def defaults(weights: str | None, motions: Sequence[Motion]) -> None:
    """`kinesolve.solve` with 14 bodies, on single clips and on one take a subject with one mounting and one T-pose."""
    single: list[tuple[Motion, tuple[int, ...]]] = [(motion, ()) for motion in motions]
    takes = {"Single clips": single, "Pooled": by_subject(motions) * _MOUNTINGS}
    rows = []
    for name, recordings in takes.items():
        own, final = [], []
        for seed, (truth, cuts) in enumerate(recordings):
            take = Session(_ALL).take(truth, np.random.default_rng(seed))
            lead = len(take) - len(truth)
            solution = solve(replace(take, cuts=tuple(lead + cut for cut in cuts)), rbm_weights=weights)
            assert solution.objective is not None
            own.append((solution.objective.motion[lead:], truth))
            final.append((solution.motion[lead:], truth))
        rows.append([name, *score(final), *score(own)[::2]])
    print_table(("Takes", *SCORES, *(f"Before the final solve: {name}" for name in SCORES[::2])), rows)


_TABLES: dict[str, Callable[[Predictor, Sequence[Motion]], None]] = {
    table.__name__: table for table in (network, refined, angles, conditions)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("defaults", *_TABLES))
    parser.add_argument("--split", choices=("val", "test"), default="test")
    parser.add_argument("--every", type=int, default=1, help="use only every so many clips")
    parser.add_argument("--seconds", type=float, help="use only the start of each clip")
    parser.add_argument("--weights", help="an ONNX file in place of the bundled one")
    args = parser.parse_args()
    motions = held_out(args.split, args.every, args.seconds)
    print(f"{len(motions)} clips, {sum(len(motion) for motion in motions)} frames\n")
    if args.table == "defaults":
        defaults(args.weights, motions)
    else:
        _TABLES[args.table](partial(predict, load_network(args.weights)), motions)


if __name__ == "__main__":
    main()
