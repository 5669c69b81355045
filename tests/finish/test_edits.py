from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.feet import soles
from kinesolve.addon.body.pins import ContactEdit, Edits, KeptPose, Pin, load_edits
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.tools.samples.points import PLUG_IN_GAIT, simulate_points


@pytest.fixture(scope="module")
def take(truth):
    return replace(simulate_points(truth[np.zeros(60, int)], PLUG_IN_GAIT), first_frame=100, name="stand.c3d")


@pytest.fixture(scope="module")
def plain(take):
    return kinesolve.solve(take)


def pin_problems(solution):
    return [problem for problem in solution.problems if problem.kind == "pin"]


@pytest.mark.parametrize("joint", ["right_wrist", "right_ankle", "pelvis", "head"])
def test_a_pin_within_reach_holds_eases_and_leaves_the_rest(take, plain, joint):
    shift = [0.04, 0.04, -0.08] if joint in ("pelvis", "head") else [0.05, 0.05, 0.15]
    places = plain.motion.joints[25, JOINT[joint]] + np.linspace([0, 0, 0], [0.04, 0, 0], 3) + shift
    solution = kinesolve.solve(take, edits=Edits(pins=(Pin(joint, 125, 135, places),)))
    path = solution.motion.joints[:, JOINT[joint]]
    assert rot.length(path[[25, 30, 35]] - places).max() < 0.005 and not pin_problems(solution)
    assert rot.length(np.diff(path, axis=0)).max() < 0.05
    assert np.abs(solution.motion.joints - plain.motion.joints)[np.r_[:17, 44:60]].max() < 1e-6
    assert np.abs(soles(solution.motion) - soles(plain.motion))[:, :2].max() < 0.003


def test_a_pin_out_of_reach_is_listed_and_the_feet_stay(take, plain):
    far = plain.motion.joints[:1, JOINT["left_wrist"]] + [0, 0, 2.5]
    solution = kinesolve.solve(take, edits=Edits(pins=(Pin("left_wrist", 120, 130, far),)))
    [problem] = pin_problems(solution)
    assert (problem.first_frame, problem.last_frame, problem.joints) == (120, 130, ("left_wrist",))
    assert np.abs(soles(solution.motion) - soles(plain.motion)).max() < 0.01


def test_a_kept_pose_is_met_and_its_neighbours_follow(take, plain):
    rotations, elbow = plain.motion.rotations[30].copy(), JOINT["left_elbow"]
    rotations[elbow] = rot.from_rotvec(np.array([0, -1.8, 0]))
    solution = kinesolve.solve(take, edits=Edits(poses=(KeptPose(130, rotations, plain.motion.root[30]),)))
    assert np.degrees(rot.angle_between(solution.motion.rotations[30], rotations)).max() < 0.5
    turned = rot.angle_between(solution.motion.rotations[:, elbow], plain.motion.rotations[:, elbow])
    assert turned[22] < 0.01 < turned[26] < turned[28] < turned[30] and not pin_problems(solution)


def test_an_added_contact_outweighs_the_markers_and_a_removed_one_frees_the_foot(truth, poses):
    creeping = truth[np.zeros(60, int)].moved(shift=np.linspace(0, 0.08, 60)[:, None] * [1, 0, 0])
    held = kinesolve.solve(
        simulate_points(creeping, PLUG_IN_GAIT), edits=Edits(contacts=(ContactEdit("left", 0, 59, True),))
    )
    left, right = np.ptp(soles(held.motion)[:, [1, 3], 0], axis=0)
    assert left < 0.01 and right > 0.06
    lifted = Edits(contacts=(ContactEdit("left", 0, 59, False),))
    freed = kinesolve.solve(poses(creeping, from_video=True), "kinepose", edits=lifted)
    assert not freed.contacts[:, 0].any() and freed.contacts[:, 1].all()


def test_a_pins_file_acts_on_its_own_take_only(take, plain, tmp_path):
    place = plain.motion.joints[:1, JOINT["right_wrist"]] + [0, 0, 0.2]
    pose = KeptPose(150, plain.motion.rotations[0], plain.motion.root[0])
    edits = Edits((Pin("right_wrist", 110, 120, place),), (pose,), (ContactEdit("left", 1, 2, True),), "stand.c3d")
    edits.save(path := tmp_path / "pins.json")
    assert load_edits(path).contacts == edits.contacts and len(load_edits(path).poses) == 1
    assert rot.length(kinesolve.solve(take, pins=path).motion.joints[15, JOINT["right_wrist"]] - place[0]) < 0.005
    other = kinesolve.solve(replace(take, name="other.c3d"), pins=path)
    assert np.allclose(other.motion.joints, plain.motion.joints) and "stand.c3d" in pin_problems(other)[0].text


@pytest.mark.parametrize(
    "entry", ["3", "{}", '{"joint": "tail", "first_frame": 1, "last_frame": 2, "places": [0, 0, 0]}']
)
def test_a_wrong_pins_file_is_refused_in_one_line(take, tmp_path, entry):
    (tmp_path / "pins.json").write_text(f'{{"edits": {{"pins": [{entry}]}}}}')
    with pytest.raises(kinesolve.KinesolveError, match=r'^pins\.json: an entry of "pins"'):
        kinesolve.solve(take, pins=tmp_path / "pins.json")
