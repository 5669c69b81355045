from dataclasses import replace

import numpy as np
import pytest
from kinesolve import KinesolveError
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.body.skeleton import JOINT, JOINTS, PARENTS
from kinesolve.addon.solvers.kinepose.keypoints import solve_keypoints
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.benchmarks import kinepose_synthetic
from kinesolve.benchmarks.kinepose_real import limb_angles
from kinesolve.tools.samples.points import simulate_points


@pytest.fixture
def truth(performance):
    return performance[:240].resampled(30)


def solved(take, **options):
    return solve_keypoints(take, SolveOptions(**options)).motion


@pytest.mark.parametrize("temporal", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_performer_back(truth, layout, temporal):
    motion = solved(simulate_points(truth, LAYOUTS[layout]), temporal=temporal)
    assert limb_angles(motion.joints, truth.joints).mean() < 1
    assert position_error(motion.joints, truth.joints) < 0.025
    assert motion.skeleton.leg_length == pytest.approx(truth.skeleton.leg_length, rel=0.01)


def test_lengths_do_not_matter(truth):
    stretch = np.random.default_rng(0).uniform(0.8, 1.25, (len(truth), 24, 1))
    stretch[:, [JOINT["left_elbow"], JOINT["right_ankle"]]] *= 1.3
    stretch[:, 1:3] = 1
    points = truth.joints.copy()
    for joint in range(1, 24):
        points[:, joint] = (
            points[:, PARENTS[joint]] + (truth.joints[:, joint] - truth.joints[:, PARENTS[joint]]) * stretch[:, joint]
        )
    motion = solved(replace(simulate_points(truth, JOINTS), positions=points * 1.4))
    assert limb_angles(motion.joints, truth.joints).mean() < 3


def test_hands_feet_and_head_turn_with_their_points(wave):
    truth = wave(40, reach=0.6)
    ends = [JOINT[name] for name in ("head", "left_wrist", "right_wrist", "left_ankle", "right_ankle")]
    motion = solved(simulate_points(truth, LAYOUTS["mediapipe-33"]))
    assert np.degrees(rot.angle_between(motion.world_rotations, truth.world_rotations)[:, ends].mean(axis=0)).max() < 10


def test_outliers_and_gaps_do_no_harm(truth):
    clean = simulate_points(truth, LAYOUTS["coco-17"])
    points = clean.positions.copy()
    points[70:72, clean.labels.index("left_wrist")] += 0.7
    points[80:86, clean.labels.index("right_knee")] = np.nan
    points[95:97] = np.nan
    shifts = rot.length(solved(replace(clean, positions=points)).joints - solved(clean).joints)
    assert shifts[:, [JOINT[name] for name in clean.labels if name in JOINT]].max() < 0.05


def test_a_doubtful_point_counts_less(truth):
    take = simulate_points(truth, LAYOUTS["coco-17"])
    elbow, confidence = take.labels.index("right_elbow"), np.ones(take.positions.shape[:2])
    take.positions[100:103, elbow] += 0.05
    confidence[100:103, elbow] = 0.1
    sure, doubtful = (solved(replace(take, confidence=given)).joints for given in (None, confidence))
    misses = [rot.length(joints - truth.joints)[100:103, JOINT["right_elbow"]].mean() for joints in (sure, doubtful)]
    assert misses[1] < 0.7 * misses[0]


def test_straight_limbs_keep_their_twist_in_temporal_mode():
    temporal, framewise = (kinepose_synthetic.errors(0.05, mode, pairs=1)[0, 1] for mode in (True, False))
    balls = [JOINT[name] for name in ("left_hip", "right_hip", "left_shoulder", "right_shoulder")]
    assert (
        temporal[kinepose_synthetic.STRAIGHT][:, balls].mean()
        < framewise[kinepose_synthetic.STRAIGHT][:, balls].mean() / 2
    )
    assert temporal.max() < 25


@pytest.mark.parametrize(
    ("parts", "unseen"), [(("hip", "knee", "ankle"), "arm"), (("shoulder", "elbow", "wrist"), "leg")]
)
def test_half_a_body_solves_what_it_has(truth, parts, unseen):
    objective = solve_keypoints(
        simulate_points(truth, [name for name in JOINTS if name.endswith(parts)]), SolveOptions()
    )
    seen = slice(0, 4) if unseen == "arm" else slice(4, 8)
    assert limb_angles(objective.motion.joints, truth.joints)[:, seen].mean() < 5
    assert f"left {unseen}" in objective.warnings[0]


def test_a_given_height_scales_the_body_and_its_travel(truth):
    take = simulate_points(truth, LAYOUTS["h36m-17"])
    usual, small = solved(take), solved(take, height=1.2)
    assert small.skeleton.height == pytest.approx(1.2)
    assert position_error(small.joints, usual.joints * 1.2 / usual.skeleton.height) < 0.005


def test_points_that_make_no_body_are_listed(truth):
    with pytest.raises(KinesolveError, match=r"both hips or both shoulders; found nose, left_wrist"):
        solved(simulate_points(truth, ["nose", "left_wrist"]))
