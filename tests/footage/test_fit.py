import json
from dataclasses import replace
from pathlib import Path

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.camera import Camera, Lens
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON, JOINT, other_side
from kinesolve.addon.finish.floor import lowest
from kinesolve.addon.footage.loading import take_of
from kinesolve.addon.results import load_npz, save_npz
from kinesolve.addon.takes.options import LoadOptions
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.benchmarks.footage.measures import LIMB_JOINTS, errors, travel
from kinesolve.benchmarks.footage.studio import aimed_camera


def take(scan, stated=None, **options):
    return take_of(scan, Path("clip.mp4"), stated, LoadOptions(**options))


def limbs(motion):
    return motion.joints[:, LIMB_JOINTS]


def off_picture(solution, rows):
    """The median distance of the knees and wrists from their landmarks, as a share of the picture."""
    joints = [JOINT[name] for name in ("left_knee", "right_knee", "left_wrist", "right_wrist")]
    places = solution.camera.project(solution.motion.joints[:, joints])
    return np.nanmedian(np.linalg.norm(places - rows[:, [25, 26, 15, 16], :2], axis=-1))


def kinds(solution):
    return [problem.kind for problem in solution.problems]


@pytest.fixture(scope="module")
def rows(toward, sighted):
    return sighted(*toward)


@pytest.fixture(scope="module")
def solved(toward, rows, scanned):
    return kinesolve.solve(take(scanned(rows)), height=toward[0].skeleton.height)


def test_a_walk_toward_the_camera_keeps_its_travel_and_its_depth(toward, rows, solved):
    truth = toward[0]
    assert travel(limbs(solved.motion)) == pytest.approx(travel(limbs(truth)), rel=0.08)
    pose, world = errors(limbs(solved.motion), limbs(truth))
    estimated = rows[:, [23, 24, 25, 26, 27, 28, 11, 12, 13, 14, 15, 16], 2:5]
    assert pose < 0.8 * errors(estimated, limbs(truth))[0] and world < 60
    assert off_picture(solved, rows) < 0.006
    assert np.abs(lowest(solved.motion)).max() < 0.04 and solved.contacts.any(axis=1).mean() > 0.8
    assert not solved.problems


def test_the_cameras_tilt_roll_and_height_are_found(toward, solved):
    found, true = (rot.rotate(rot.inverse(camera.rotations[0]), rot.UP) for camera in (solved.camera, toward[1]))
    assert np.degrees(rot.vector_angle(found, true)) < 2.5
    assert solved.camera.positions[0, 2] == pytest.approx(1.7, abs=0.15)
    assert not np.ptp(solved.camera.positions, axis=0).any()


def test_the_result_file_keeps_the_camera(solved, tmp_path):
    save_npz(solved, tmp_path / "a.npz")
    camera = load_npz(tmp_path / "a.npz").camera
    assert (camera.lens, camera.video) == (solved.camera.lens, solved.camera.video)
    assert np.array_equal(camera.project(solved.motion.joints), solved.camera.project(solved.motion.joints))


@pytest.mark.parametrize(
    ("stated", "given", "length", "evidence"),
    [(None, None, 26, "guess"), (None, 50, 50, "given"), (24, 50, 24, "file")],
)
def test_the_focal_length_is_the_files_or_given_or_guessed(rows, scanned, stated, given, length, evidence):
    found = take(scanned(rows), stated, focal_length=given)
    assert found.image.lens.focal_length == length and evidence in found.assumptions["focal length"]
    assert any("50 was not used" in warning for warning in found.warnings) == bool(stated)


def test_a_jump_leaves_the_floor(performance, sighted, scanned):
    truth = performance.resampled(30)[:75]
    solution = kinesolve.solve(take(scanned(sighted(truth, aimed_camera(truth, Lens(26, 16 / 9), 1.2)))))
    assert np.ptp(lowest(truth)) > 0.1
    assert lowest(solution.motion).max() == pytest.approx(np.ptp(lowest(truth)), abs=0.06)


def test_a_mirrored_selfie_gives_the_same_motion(rows, scanned, solved, toward):
    order = [LAYOUTS["mediapipe-33"].index(other_side(name)) for name in LAYOUTS["mediapipe-33"]]
    selfie = rows[:, order] * [-1, 1, -1, 1, 1, 1, 1] + np.eye(7)[0]
    solution = kinesolve.solve(take(scanned(selfie), handedness="left"), height=toward[0].skeleton.height)
    assert np.abs(solution.motion.joints - solved.motion.joints).max() < 0.002 and solution.camera.video.mirrored


def test_slow_motion_and_a_range_keep_the_videos_own_frames(rows, scanned):
    found = take(scanned(rows), fps=120, force_fps=True, first_frame=10, last_frame=29)
    assert (found.fps, len(found), found.image.video.fps, found.image.video.first_frame) == (120, 20, 30, 10)
    assert np.allclose(found.image.places[0], rows[10, :, :2])


def test_a_cut_ends_the_continuity(walk, toward, rows, sighted, scanned):
    second = sighted(walk, aimed_camera(walk, Lens(26, 16 / 9), 0.9))
    both, cut = np.concatenate([rows, second]), len(rows)
    solution = kinesolve.solve(take(scanned(both, cuts=[cut])))
    assert [(problem.kind, problem.first_frame) for problem in solution.problems] == [("cut", cut)]
    assert solution.camera.positions[cut - 1, 2] - solution.camera.positions[cut, 2] > 0.5
    assert off_picture(solution, both) < 0.006
    for frame, truth in ((cut - 1, toward[0][-1:]), (cut, walk[:1])):
        assert errors(limbs(solution.motion[frame : frame + 1]), limbs(truth))[0] < 60


def test_frames_without_the_person_are_a_listed_gap(rows, scanned, solved, toward):
    lost = rows.copy()
    lost[30:42] = np.nan
    solution = kinesolve.solve(take(scanned(lost)), height=toward[0].skeleton.height)
    assert [(p.first_frame, p.last_frame) for p in solution.problems if p.kind == "gap"] == [(30, 41)]
    assert np.linalg.norm(solution.motion.root - solved.motion.root, axis=1).max() < 0.25


@pytest.mark.parametrize("background", ["streams past", "is plain"])
def test_with_a_moving_camera_the_travel_comes_from_the_feet(walk, sighted, scanned, background):
    level = np.tile(rot.IDENTITY, (len(walk), 1))
    camera = Camera(Lens(26, 16 / 9), level, walk.root * [1, 0, 0] + [0, -4, 1])
    movement = np.tile([-0.002, 0, 0, 0] if background == "streams past" else [np.nan] * 4, (len(walk), 1))
    rows = sighted(walk, camera)
    solution = kinesolve.solve(take(scanned(rows, movement=movement)), height=walk.skeleton.height)
    assert "moving_camera" in kinds(solution) and off_picture(solution, rows) < 0.015
    assert travel(limbs(solution.motion)) == pytest.approx(travel(limbs(walk)), rel=0.15)


def test_an_upper_body_stands_on_still_legs(wave, sighted, scanned):
    truth = wave(reach=0.3)
    upright = np.tile(rot.Y_UP_TO_Z_UP, (len(truth), 1, 1))
    truth = replace(
        truth, rotations=np.concatenate([upright, truth.rotations[:, 1:]], axis=1), root=truth.root * 0 + [0, 0, 1]
    )
    camera = Camera(Lens(26, 16 / 9), np.tile(rot.IDENTITY, (len(truth), 1)), np.tile([0, -1.5, 1.5], (len(truth), 1)))
    solution = kinesolve.solve(take(scanned(sighted(truth, camera))))
    assert errors(limbs(solution.motion)[:, 6:], limbs(truth)[:, 6:])[0] < 60
    assert "undriven" in kinds(solution) and solution.contacts.mean() > 0.9


@pytest.mark.parametrize(
    "options",
    [
        {"stay_in_place": True},
        {"refine": False},
        {"solver": "kinepose", "temporal": False},
        {"skeleton": DEFAULT_SKELETON.scaled(1.2)},
    ],
    ids=lambda options: next(iter(options)),
)
def test_other_options_keep_the_body_on_the_picture(rows, scanned, options):
    solution = kinesolve.solve(take(scanned(rows[:30])), **options)
    assert off_picture(solution, rows[:30]) < 0.015
    assert (np.ptp(solution.motion.root[:, 1]) < 0.1) == ("stay_in_place" in options)
    assert solution.motion.skeleton is options.get("skeleton", solution.motion.skeleton)


@pytest.mark.parametrize("frames", [1, 2, 5])
def test_a_very_short_video_solves(rows, scanned, frames):
    assert off_picture(kinesolve.solve(take(scanned(rows[:frames]))), rows[:frames]) < 0.02


def _records(rows):
    def listed(values):
        return [dict(zip(("x", "y", "z", "visibility"), point, strict=True)) for point in values.tolist()]

    return [
        {"pose_landmarks": listed(row[:, [0, 1, 4, 5]]), "pose_world_landmarks": listed(row[:, 2:6])} for row in rows
    ]


def _table(rows, path):
    heads = [
        f"{kind}_{name}_{axis}" for name in LAYOUTS["mediapipe-33"] for kind in ("image", "world") for axis in "xyz"
    ]
    np.savetxt(
        path, rows[..., [0, 1, 4, 2, 3, 4]].reshape(len(rows), -1), delimiter=",", header=",".join(heads), comments=""
    )


WRITERS = {
    "records.json": lambda rows, path: path.write_text(json.dumps(_records(rows))),
    "arrays.npz": lambda rows, path: np.savez(path, landmarks=rows[..., [0, 1, 4, 5]], world_landmarks=rows[..., 2:6]),
    "table.csv": _table,
}


@pytest.mark.parametrize(("name", "aspect"), [("records.json", 16 / 9), ("arrays.npz", 9 / 16), ("table.csv", 4 / 3)])
def test_a_file_with_image_landmarks_gets_the_same_fit(toward, sighted, tmp_path, name, aspect):
    truth = toward[0]
    WRITERS[name](sighted(truth, aimed_camera(truth, Lens(26, aspect), 1.4)), tmp_path / name)
    found = kinesolve.load_take(tmp_path / name, first_frame=5)
    assert found.image.lens.aspect == pytest.approx(aspect)
    solution = kinesolve.solve(found, height=truth.skeleton.height)
    assert travel(limbs(solution.motion)) == pytest.approx(travel(limbs(truth[5:])), rel=0.1)


def test_image_landmarks_of_something_else_are_left_out(rows, tmp_path):
    np.savez(
        tmp_path / "a.npz",
        landmarks=np.random.default_rng(0).random((len(rows), 33, 3)),
        world_landmarks=rows[..., 2:5],
    )
    assert kinesolve.load_take(tmp_path / "a.npz").image is None


def test_a_video_on_its_side_is_set_right_with_the_up_axis(rows, scanned, solved, toward):
    sideways = rows[..., [1, 0, 3, 2, 4, 5, 6]] * [-1, 1, -1, 1, 1, 1, 1] + np.eye(7)[0]  # the head points right
    solution = kinesolve.solve(take(scanned(sideways, 9 / 16), up="x"), height=toward[0].skeleton.height)
    assert errors(limbs(solution.motion), limbs(solved.motion))[1] < 15 and off_picture(solution, sideways) < 0.006
    assert np.abs(lowest(solution.motion)).max() < 0.04


def test_image_points_that_contradict_the_pose_still_give_a_finite_motion(rows, scanned):
    upside_down = rows[:10] * [-1, -1, 1, 1, 1, 1, 1] + [1, 1, 0, 0, 0, 0, 0]
    assert np.isfinite(kinesolve.solve(take(scanned(upside_down))).motion.joints).all()


def test_an_estimator_that_wavers_between_front_and_back_is_put_right(rows, scanned, solved, toward):
    names = LAYOUTS["mediapipe-33"]
    back = rows[:, [names.index(other_side(name)) for name in names]] * [1, 1, 1, 1, -1, 1, 1]
    wavering = rows.copy()
    wavering[20:23], wavering[26:50], wavering[25] = back[20:23], back[26:50], (rows[25] + back[25]) / 2
    solution = kinesolve.solve(take(scanned(wavering)), height=toward[0].skeleton.height)
    assert {(20, 22), (26, 49)} <= {(p.first_frame, p.last_frame) for p in solution.problems if p.kind == "flipped"}
    assert errors(limbs(solution.motion), limbs(solved.motion))[0] < 15


def test_a_second_person_gets_the_first_ones_levelling_and_stands_beside_them(toward, rows, sighted, scanned):
    first, camera = toward
    seen = {"1": rows, "2": sighted(first.moved(shift=np.array([0.7, 0.8, 0])), camera)}
    takes = {person: take(scanned(each)) for person, each in seen.items()}
    one, two = kinesolve.solve(takes, height=first.skeleton.height).values()
    assert rot.angle_between(one.camera.rotations, two.camera.rotations).max() < 1e-3
    assert off_picture(replace(two, camera=one.camera), seen["2"]) < 0.012
    assert np.abs(rot.length(two.motion.root - one.motion.root) - np.hypot(0.7, 0.8)).max() < 0.2
