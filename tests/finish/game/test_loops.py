from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.feet import soles
from kinesolve.addon.body.skeleton import JOINT, JOINTS, MIRROR
from kinesolve.addon.finish.contacts import detect_contacts
from kinesolve.addon.finish.game.cycle_search import find_cycle
from kinesolve.addon.finish.game.game_clip import as_game_clip, looped
from kinesolve.addon.finish.game.heading import body_headings, in_place, to_origin
from kinesolve.addon.results import load_npz, save_npz
from kinesolve.addon.solvers.game_options import GameOptions
from kinesolve.benchmarks.game_clips import corpus_motion, seam_of


@pytest.fixture(scope="module")
def walk(data):
    return corpus_motion("val", "cmu_full/08_04").moved(rot.about_z(2.0), np.array([3.0, 1.0, 0.0]))


@pytest.fixture(scope="module")
def solved(walk, poses):
    return kinesolve.solve(poses(walk))


def test_a_walk_is_cut_to_one_stride_that_closes_and_travels_along_minus_y(walk, poses, tmp_path):
    save_npz(kinesolve.solve(poses(walk), loop=True, at_origin=True), tmp_path / "walk.npz")
    solution = load_npz(tmp_path / "walk.npz")
    motion, seam = solution.motion, seam_of(solution.motion)
    assert solution.is_loop and 1.1 < len(motion) / motion.fps < 1.5
    assert len(solution.errors) == len(solution.contacts) == len(solution.unsmoothed) == len(motion)
    assert seam.gap < 1e-5 and seam.acceleration < seam.elsewhere
    assert np.allclose(motion.root[0, :2], 0, atol=1e-6)
    assert np.allclose(motion.root[-1] - motion.root[0], [0, -1.35, 0], atol=[1e-6, 0.15, 1e-6])
    assert np.abs(rot.wrapped(body_headings(motion))).max() < 0.4


def test_a_range_that_is_no_whole_cycle_closes_with_its_feet_planted(solved):
    cycle = find_cycle(solved.motion)
    frames = slice(cycle.start - 3, cycle.stop)
    planted = detect_contacts(solved.motion)[frames]

    def slide(motion):
        return rot.length(np.diff(soles(motion), axis=0))[planted[1:] & planted[:-1]].mean() * motion.fps

    locked, loose = (looped(solved, frames, lock_feet).motion for lock_feet in (True, False))
    assert len(locked) == frames.stop - frames.start and seam_of(locked).gap < 1e-5
    assert slide(locked) < 0.02 < slide(loose)


def test_a_take_in_which_nothing_repeats_is_left_whole_and_told_so(truth, poses):
    jump = truth[:60]
    solution = kinesolve.solve(poses(jump), loop=True)
    assert len(solution.motion) == len(jump) and not solution.is_loop
    assert solution.problems[0].kind == "no_cycle" and "no cycle" in solution.warnings[-1]


def test_an_idle_loops_for_seconds(walk):
    idle = walk.sampled(50 + 0.1 * np.sin(np.arange(120) / 9), walk.fps)
    cycle = find_cycle(idle)
    assert cycle.stop - cycle.start > 90


def test_one_gesture_between_two_rests_is_no_cycle(walk):
    there_and_back = np.pad(8 * np.sin(np.linspace(0, np.pi, 45)) ** 2, 40)
    assert find_cycle(walk.sampled(50 + there_and_back, walk.fps)) is None


def test_no_cycle_spans_a_cut(walk):
    cycle = find_cycle(walk)
    cut = (cycle.start + cycle.stop) // 2
    other = find_cycle(walk, [cut])
    assert not other.start < cut < other.stop


def test_a_range_that_turns_round_is_refused(solved):
    turning = replace(solved, motion=solved.motion.moved(rot.about_z(np.linspace(0, 2, len(solved.motion)))))
    with pytest.raises(kinesolve.KinesolveError, match="turns by 1"):
        looped(turning, slice(None))


def test_walking_backwards_faces_minus_y_and_travels_along_y(walk):
    backwards = walk[::-1]
    placed = backwards.moved(*to_origin(backwards))
    assert abs(placed.root[-1, 0]) < 1e-9 and placed.root[-1, 1] > 2
    assert np.abs(rot.wrapped(body_headings(placed))).max() < 0.5


def test_a_mirror_image_keeps_an_uneven_body_and_puts_its_feet_in_the_mirrored_places(solved):
    longer = np.where(np.array(JOINTS) == "left_knee", 1.04, 1)
    uneven = replace(solved, motion=replace(solved.motion, skeleton=solved.motion.skeleton.scaled(longer)))
    image = as_game_clip(uneven, GameOptions(mirror=True))
    misses = rot.length(image.motion.joints - uneven.motion.joints[:, list(MIRROR)] * [-1, 1, 1])
    assert image.motion.skeleton is uneven.motion.skeleton
    assert misses[:, JOINT["left_foot"]].max() < 0.008 and misses.max() < 0.06
    assert np.array_equal(image.contacts, solved.contacts[:, ::-1])


@pytest.mark.parametrize("is_loop", [False, True])
def test_a_walk_in_place_keeps_its_sway(solved, is_loop):
    motion = as_game_clip(solved, GameOptions(loop=is_loop, at_origin=True)).motion
    root = in_place(motion, is_loop).root
    assert np.abs(root[:, :2]).max() < 0.1 and np.ptp(root[:, 0]) > 0.02
    assert np.array_equal(root[:, 2], motion.root[:, 2])
