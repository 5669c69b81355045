from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.feet import soles
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.finish.contacts import detect_contacts
from kinesolve.addon.finish.floor import lowest
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.tools.samples.points import simulate_points
from kinesolve.training.corpus import load_clips


@pytest.fixture(scope="module")
def walk(data):
    return next(clip.motion for clip in load_clips("val", ["cmu_full"]) if clip.name == "cmu_full/08_04").resampled(30)


@pytest.fixture
def solved(poses):
    return lambda motion, options=None, **flags: (
        kinesolve.solve(poses(motion, **flags), "kinepose", **options or {}).motion
    )


@pytest.mark.parametrize("tilt", [(0.45, 0, 0), (-0.3, 0.15, 0)])
def test_a_tilted_camera_is_levelled_and_jumps_survive(solved, truth, tilt):
    motion = solved(truth.moved(rot.from_rotvec(np.array(tilt)), [0, 4, -2]), from_video=True, camera_space=True)
    up = rot.rotate(rot.multiply(motion.rotations[:, 0], rot.inverse(truth.rotations[:, 0])), np.array([0, 0, 1.0]))
    assert np.degrees(np.arccos(up[:, 2])).mean() < 4
    assert np.abs(lowest(motion) - lowest(truth)).max() < 0.04 < lowest(truth).max() / 2


@pytest.mark.parametrize("flags", [{}, {"from_video": True}])
def test_a_jump_down_from_a_box_survives(solved, truth, flags):
    flight = np.flatnonzero(lowest(truth)[:60] > 0.05)
    box = 0.4 * (1 - np.clip((np.arange(len(truth)) - flight[0]) / len(flight), 0, 1))
    raised = truth.moved(shift=box[:, None] * [0, 0, 1])
    assert np.abs(solved(raised, **flags).root[:, 2] - raised.root[:, 2]).max() < 0.06


def test_lying_down_survives(solved, truth):
    lying = truth[np.zeros(40, int)].moved(rot.from_rotvec(np.array([np.pi / 2, 0, 0])))
    lying = lying.moved(shift=-lowest(lying)[0] * np.array([0, 0, 1]))
    motion = solved(lying.moved(shift=3.0), from_video=True, camera_space=True)
    assert np.abs(motion.joints[..., 2] - lying.joints[..., 2]).max() < 0.06


def test_a_hip_centred_walk_gets_its_travel_back(solved, walk):
    centred = replace(walk, root=np.zeros_like(walk.root))
    travelled, stayed = (
        solved(centred, {"stay_in_place": stay}, from_video=True, hip_centred=True) for stay in (False, True)
    )
    distance = (walk.root[-1] - walk.root[0])[:2]
    assert rot.length((travelled.root[-1] - travelled.root[0])[:2] - distance) < 0.1 * rot.length(distance)
    assert np.abs(stayed.root[:, :2]).max() < 0.05
    assert np.abs(lowest(stayed)).mean() < 0.01


def test_feet_without_points_stand_flat(truth):
    motion = kinesolve.solve(simulate_points(truth, LAYOUTS["coco-17"])).motion
    flat = detect_contacts(truth)[:, :2].all(axis=1)
    sole_up = rot.rotate(motion.world_rotations[flat, JOINT["left_ankle"]], np.array([0, 1.0, 0]))
    assert np.degrees(np.arccos(sole_up[:, 2].clip(max=1))).mean() < 4


def test_a_camera_that_misjudges_distance_is_corrected_by_the_steps(solved, walk):
    motion = solved(replace(walk, root=walk.root * [1.4, 1.4, 1]), from_video=True, camera_space=True)
    distances = [rot.length((m.root[-1] - m.root[0])[:2]) for m in (motion, walk)]
    assert distances[0] == pytest.approx(distances[1], rel=0.1)


def test_an_estimators_raised_heels_come_down(truth):
    take = replace(simulate_points(truth, LAYOUTS["mediapipe-33"]), from_video=True)
    take.positions[:, [take.labels.index("left_heel"), take.labels.index("right_heel")], 2] += 0.06
    motion = kinesolve.solve(take, "kinepose", foot_lock=False).motion
    heel, ball = soles(motion)[detect_contacts(truth)[:, :2].all(axis=1), :2, 2].mean(axis=0)
    assert abs(heel - ball) < 0.015
