"""The files with one known fault, through the whole solve."""

from functools import cache

import numpy as np
import pytest
from kinesolve import load_take, solve
from kinesolve.addon.body import rotations as rot

CASES = {
    "plates_chest_flipped.csv": ("flipped", 112, 126),
    "plates_chest_flipped_once.csv": ("flipped", 112, 112),
    "plates_chest_slipped.csv": ("slipped", 112, 224),
    "headset_controllers_swapped.csv": ("swapped", 0, 179),
    "headset_one_bad_sample.csv": ("wild_sample", 90, 90),
    "headset_teleport.csv": ("teleport", 90, 90),
    "headset_snap_turn.csv": ("snap_turn", 90, 90),
    "headset_recentred_to_eyes.csv": ("recentred", 90, 90),
}


@pytest.fixture(scope="module")
def solved(data):
    return cache(lambda file, **options: solve(data / "faults" / file, **options))


def repairs(solution):
    return [(each.kind, each.first_frame, each.last_frame) for each in solution.problems if each.repaired]


@pytest.mark.parametrize("file", CASES)
def test_a_repaired_take_is_within_2_cm_of_the_clean_one(file, solved):
    result, clean = solved(file), solved(f"{file.split('_')[0]}_clean.csv")
    assert (repairs(result), repairs(clean)) == ([CASES[file]], [])
    assert rot.length(result.motion.joints - clean.motion.joints).max() < 0.02


def test_another_person_becomes_a_gap(solved):
    result, clean = solved("keypoints_other_person.npy"), solved("keypoints_clean.npy")
    assert repairs(result) == [("other_person", 75, 104)]
    assert np.isnan(result.errors[75:105]).all()
    assert rot.length(result.motion.root - clean.motion.root).max() < 0.5


@pytest.mark.parametrize("file", ["headset_teleport.csv", "headset_snap_turn.csv"])
def test_without_repair_a_jump_is_a_clean_cut(file, solved):
    cut, repaired = solved(file, repair=False), solved(file)
    assert [(each.first_frame, each.repaired) for each in cut.problems if each.kind == CASES[file][0]] == [(90, False)]
    steps = [rot.length(np.diff(each.motion.joints, axis=0)).max(axis=1) for each in (cut, repaired)]
    assert np.flatnonzero(np.abs(steps[0] - steps[1]) > 1e-3).tolist() == [89]


def test_without_repair_another_person_is_cut_to_and_not_dragged_to(solved):
    steps = rot.length(np.diff(solved("keypoints_other_person.npy", repair=False).motion.root, axis=0))
    assert np.flatnonzero(steps > 0.15).tolist() == [74, 104]


def test_one_repair_is_rejected_by_its_key_in_the_files_frames(data):
    take = load_take(data / "faults/headset_teleport.csv", first_frame=30)
    [problem] = [each for each in solve(take).problems if each.repaired]
    assert problem.key == "teleport:90"
    assert repairs(solve(take, reject_repairs=problem.key)) == []
