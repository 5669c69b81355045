"""Several people are solved into one space."""

import pickle
from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.camera import Camera, Lens
from kinesolve.addon.finish.floor import lowest
from kinesolve.addon.finish.shared_space import seen_by

APART, LATE = np.array([1.5, 2.0, 0.0]), 8


@pytest.fixture(scope="module")
def motion(performance):
    return performance.resampled(30.0)[:45]


@pytest.fixture(scope="module")
def filmed(motion, tmp_path_factory):
    """WHAM's result for a camera that looks down by 15 degrees. The second person comes in later."""
    camera, people = rot.from_rotvec(np.radians([105, 0, 0])), {}
    for person, (start, shift) in enumerate([(0, 0), (LATE, APART)]):
        seen = motion[start:].moved(shift=shift).moved(camera, np.array([0.3, 0.5, 5]))
        pose, frames = rot.to_rotvec(seen.rotations).reshape(-1, 72), np.arange(start, len(motion))
        people[person] = {"pose": pose, "trans": seen.root - seen.skeleton.rest[0], "frame_ids": frames}
    path = tmp_path_factory.mktemp("group") / "wham.pkl"
    path.write_bytes(pickle.dumps(people))
    return path


def test_filmed_people_share_their_frames_their_levelling_and_their_origin(filmed, motion):
    first, second = kinesolve.solve(filmed, "kinepose", all_people=True).values()
    assert len(first.motion) == len(second.motion) == len(motion)
    assert np.abs((second.motion.root - first.motion.root)[LATE + 4 :] - APART).max() < 0.1
    assert np.degrees(rot.angle_between(first.motion.rotations, second.motion.rotations)[LATE + 4 :, 0]).max() < 1
    assert max(abs(lowest(each.motion).min()) for each in (first, second)) < 0.03
    assert not any("was taken" in warning for warning in first.warnings)


def test_people_in_a_room_get_one_floor_shift_though_one_stands_on_a_box(filmed, motion):
    take = replace(kinesolve.load_take(filmed), camera_space=False, from_video=False)
    heights = {"low": -0.9, "high": -0.5}
    moved = {name: motion.moved(shift=height * rot.UP) for name, height in heights.items()}
    solved = kinesolve.solve({name: replace(take, motion=each, positions=each.joints) for name, each in moved.items()})
    low, high = solved["low"], solved["high"]
    assert low.floor_shift == high.floor_shift == pytest.approx(0.9, abs=0.04)
    assert np.median(high.motion.root - low.motion.root, axis=0) == pytest.approx((0, 0, 0.4), abs=0.005)
    assert sorted(problem.repaired for problem in high.problems if problem.kind == "floor") == [False, True]


def test_a_filmed_person_moves_into_the_world_of_the_first_ones_camera(filmed):
    solution = kinesolve.solve(filmed, "kinepose")
    count = len(solution.motion)
    camera = Camera(
        Lens(30, 1.5), np.tile(rot.from_rotvec(np.array([-0.2, 0, 0])), (count, 1)), np.full((count, 3), 2.0)
    )
    move = rot.about_z(np.array(0.7)), np.array([1.0, -3.0, 0.0])
    elsewhere = replace(solution, motion=solution.motion.moved(*move), camera=camera.moved(*move))
    assert np.allclose(seen_by(elsewhere, camera, (20,)).motion.joints, solution.motion.joints)


def test_one_person_is_a_group_of_one_and_a_single_take_is_refused(filmed):
    sample = kinesolve.load_take(filmed, person="1")
    assert kinesolve.solve({"1": sample}, "kinepose")["1"].motion.root[0, :2] == pytest.approx((0, 0), abs=0.05)
    with pytest.raises(kinesolve.KinesolveError, match="all_people=True"):
        kinesolve.solve(sample, all_people=True)
