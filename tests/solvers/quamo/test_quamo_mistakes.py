from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINT, other_side
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.addon.solvers.quamo.frames import per_frame
from kinesolve.addon.solvers.quamo.mistakes import unflip_poses, unswap_keypoints

SPELL = np.isin(np.arange(90), np.r_[20:22, 50:62])


def striding(motion, hertz):
    """The motion with legs that swing against each other."""
    rotations = motion.rotations.copy()
    swing = 0.7 * np.sin(2 * np.pi * hertz * np.arange(len(motion)) / motion.fps + 0.3)
    for side, sign in (("left", 1), ("right", -1)):
        rotations[:, JOINT[f"{side}_hip"]] = rot.from_rotvec(np.outer(sign * swing, [1, 0, 0]))
    return replace(motion, rotations=rotations)


@pytest.mark.parametrize("online", [False, True])
@pytest.mark.parametrize("parts", [("",), ("knee", "ankle", "heel", "toe")], ids=["body", "legs"])
def test_swapped_keypoints_are_put_back(video_take, truth, online, parts):
    take = video_take(truth, "keypoints")
    order = [take.labels.index(other_side(name) if name.endswith(parts) else name) for name in take.labels]
    swapped = replace(take, positions=np.where(SPELL[:, None, None], take.positions[:, order], take.positions))
    result, changed = unswap_keypoints(swapped, online)
    np.testing.assert_array_equal(changed, SPELL)
    np.testing.assert_array_equal(result.positions, take.positions)


@pytest.mark.parametrize("online", [False, True])
def test_a_flipped_root_is_turned_back(truth, online):
    flipped = replace(truth.moved(rot.about_z(np.pi * SPELL)), root=truth.root)
    result, changed = unflip_poses(flipped, online)
    np.testing.assert_array_equal(changed, SPELL)
    np.testing.assert_allclose(result.joints, truth.joints, atol=1e-5)


def test_the_user_is_told_of_a_take_that_starts_flipped(video_take, truth):
    flipped = replace(truth.moved(rot.about_z(np.pi * (np.arange(90) < 10))), root=truth.root)
    objective, _ = per_frame(video_take(flipped), SolveOptions())
    np.testing.assert_allclose(objective.motion.joints, truth.joints, atol=1e-4)
    assert objective.assumptions["swaps and flips"].startswith("10 frames")


@pytest.mark.parametrize("online", [False, True])
@pytest.mark.parametrize("fps", [5.0, 12.0, 30.0])
def test_running_legs_are_not_taken_for_swapped_ones(video_take, truth, online, fps):
    running = striding(truth.resampled(fps), hertz=1.5)
    assert not unflip_poses(running, online)[1].any()
    assert not unswap_keypoints(video_take(running, "keypoints"), online)[1].any()
