import kinesolve
import numpy as np
import pytest
from kinesolve.addon import results
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.finish.floor import floor_height
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.tools.samples.points import PLUG_IN_GAIT, simulate_points

POINTS = {"markers": PLUG_IN_GAIT, "keypoints": LAYOUTS["halpe-26"]}


def floor_problems(solution):
    return [problem for problem in solution.problems if problem.kind == "floor"]


@pytest.mark.parametrize(
    ("kind", "height", "moves"),
    [("markers", -0.6, True), ("markers", -0.12, False), ("markers", 0.4, False), ("keypoints", 0.4, True)],
)
def test_a_floor_far_from_zero_is_moved_or_named(truth, kind, height, moves):
    room = truth[:60].moved(rot.about_z(1.0), [3, -2, height])
    take = simulate_points(room, POINTS[kind])
    solution = kinesolve.solve(take)
    assert results.report(solution, take)["floor_shift"] == pytest.approx(-height * moves, abs=0.02)
    assert position_error(solution.motion.joints, room.joints + solution.floor_shift * rot.UP) < 0.02
    assert [problem.repaired for problem in floor_problems(solution)] == [moves]


@pytest.mark.parametrize("options", [{"keep_origin": True}, {"reject_repairs": "floor:0"}])
def test_the_animator_can_keep_the_origin(truth, poses, options):
    room = truth.moved(rot.about_z(1.0), [3, -2, -0.6])
    solution = kinesolve.solve(poses(room), **options)
    assert position_error(solution.motion.joints, room.joints) < 0.01
    assert [problem.repaired for problem in floor_problems(solution)] == [False]


def test_stairs_down_from_a_calibrated_floor_stay_where_they_are(data):
    solution = kinesolve.solve(data / "takes/optical/pig_fullbody_movement.c3d")
    assert solution.floor_shift == 0 and np.ptp(solution.motion.root[:, 2]) > 0.8
    assert "steps down" in floor_problems(solution)[0].text


@pytest.mark.parametrize(
    "name",
    ["takes/video/freemocap_squat.csv", "takes/optical/vicon_tracker_upper_body.csv", "faults/keypoints_handstand.npy"],
)
def test_real_takes_under_the_floor_stand_on_it(data, name):
    solution = kinesolve.solve(data / name)
    assert abs(floor_height(solution.motion)) < 0.02 and solution.floor_shift > 0.5
    assert floor_problems(solution)[0].repaired
