from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.samples import SAMPLES
from kinesolve.addon.solvers.kinepose.markers import solve_markers
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.benchmarks import kinepose_real
from kinesolve.tools.samples.points import PLUG_IN_GAIT, simulate_points


def test_the_sample_solves_to_its_performance(performance):
    solution = kinesolve.solve(SAMPLES["markers"][1])
    assert solution.solver == "kinepose"
    assert position_error(solution.motion.joints, performance.joints) < 0.02


def test_a_child_is_calibrated_from_the_take(performance):
    truth = performance.resampled(20)
    truth = replace(truth, skeleton=truth.skeleton.scaled(0.7), root=truth.root * 0.7)
    motion = solve_markers(simulate_points(truth, PLUG_IN_GAIT, misplaced=0.4), SolveOptions()).motion
    assert motion.skeleton.height == pytest.approx(truth.skeleton.height, rel=0.03)
    assert position_error(motion.joints, truth.joints) < 0.02


@pytest.mark.parametrize("temporal", [True, False])
def test_a_mislabelled_marker_is_dropped_and_named(performance, temporal):
    truth = performance.resampled(20)
    take = simulate_points(truth, PLUG_IN_GAIT)
    take.positions[30:60, take.labels.index("LTHI")] = take.positions[30:60, take.labels.index("RFIN")]
    take.positions[80:84, take.labels.index("RKNE")] = np.nan
    solution = kinesolve.solve(take, temporal=temporal)
    assert position_error(solution.objective.motion.joints, truth.joints) < 0.015
    (wild,) = (problem for problem in solution.problems if problem.repaired)
    assert (wild.kind, wild.first_frame, wild.last_frame) == ("wild_sample", 30, 59) and "LTHI" in wild.text


def test_real_takes_match_their_references(data):
    assert kinepose_real.against_cmu("02_01") < 8
    assert kinepose_real.marker_rms() < 0.02
    assert kinepose_real.against_smpl().mean(axis=0).max() < 10
