"""A reader returns the whole file, or lists what it left out."""

import json
import re
import struct

import numpy as np
import pytest
from kinesolve.addon.takes.interpret.anatomy import Figure
from kinesolve.addon.takes.loading import is_take_folder
from kinesolve.tools.format_examples.example import write_rows
from kinesolve.tools.format_examples.points import keypoints


def unread(take):
    return " ".join(problem.text for problem in take.problems if problem.kind == "unread")


@pytest.mark.parametrize(
    ("file", "seconds", "tracks"),
    [
        ("takes/video/zed_bodies.json", 8.6, 18),
        ("takes/video/captury_gait.csv", 159 / 30, 14),
        ("takes/video/glamr_running.pkl", 203 / 30, 24),
        ("faults/bsor_super_fast_song.bsor", 2, 3),
        ("faults/bsor_practice_half_speed.bsor", 2, 3),
        ("faults/easymocap_smplh63", 4 / 30, 24),
        ("faults/easymocap_annots", 4 / 30, 24),
        ("faults/smplx_y_up_standing.npz", 20 / 30, 24),
    ],
)
def test_a_real_file_loads_whole_and_upright(file, seconds, tracks, data, load):
    take = load(data / file)
    assert len(take) / take.fps == pytest.approx(seconds, rel=0.01)
    assert (len(take.labels), take.problems) == (tracks, ())
    assert take.fps == 60 if tracks == 3 else Figure(take.labels, take.positions).upward()[2] > 0.7


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("takes/video/alphapose_2d.json", "2D keypoints"),
        ("faults/smplpp.smpl", "SMPL++ poses, which are not supported"),
        ("faults/headset_missing_w.csv", "lacks the column 'right_hand_rot_w'"),
    ],
)
def test_a_real_file_is_refused_with_its_cause(file, cause, data, refusal):
    assert cause in refusal(data / file)


def test_openpose_is_told_that_it_is_2d(refusal, tmp_path):
    person = {"pose_keypoints_2d": [300.0, 200.0, 0.9] * 25, "pose_keypoints_3d": []}
    (tmp_path / "frame.json").write_text(json.dumps({"version": 1.3, "people": [person]}))
    assert "2D keypoints" in refusal(tmp_path / "frame.json")


def test_a_blank_frame_number_loses_no_frame(data, load):
    path = data / "faults/nexus_blank_frame.csv"
    take = load(path)
    assert (len(take), take.warnings) == (len(re.findall(r"(?m)^\d*,0,", path.read_text())), ())


def test_easymocap_annots_are_one_take(data):
    assert is_take_folder(data / "faults/easymocap_annots")


@pytest.mark.parametrize("file", ["freemocap_by_frame.csv", "freemocap_by_frame_no_hands_seen.csv"])
def test_hands_face_and_mass_centres_are_not_people(file, data, load):
    take = load(data / "faults" / file)
    assert (take.people, take.layout, len(take.labels)) == ((), "mediapipe-33", 33)


def test_a_doubtful_up_axis_is_a_problem(data, load):
    assert [problem.kind for problem in load(data / "faults/keypoints_handstand.npy").problems] == ["up_axis"]


def test_untracked_people_are_followed_by_position(data, load):
    for person in "01":
        take = load(data / "faults/romp_two_people_untracked.npz", person=person)
        assert len(take) == 60
        assert np.linalg.norm(np.diff(take.positions[:, 0], axis=0), axis=-1).max() < 0.2


def test_the_person_who_stays_does_not_continue_the_one_who_left(data, load):
    path = data / "faults/mmpose_first_person_leaves.json"
    assert [len(load(path, person=person)) for person in "01"] == [25, 60]
    assert "2 people" in unread(load(path))
    assert not load(path, person="1").problems


def test_people_in_an_array_are_followed_whatever_their_order(load, tmp_path):
    people = np.stack([keypoints("h36m-17"), keypoints("h36m-17")[::-1] + np.array([1.5, 0, 0])], axis=1)
    shuffled = people.copy()
    shuffled[7::3] = people[7::3, ::-1]
    np.save(tmp_path / "take.npy", shuffled)
    np.testing.assert_allclose(load(tmp_path / "take.npy", person="1").positions, people[:, 1], atol=1e-9)


@pytest.mark.parametrize(("modifiers", "practice", "speed"), [("DA,FS", 0, 1.2), ("SS", 0, 0.85), ("SF", 0.7, 0.7)])
def test_a_replay_runs_in_real_time(modifiers, practice, speed, example, load, tmp_path):
    settings = struct.pack("<i", len(modifiers)) + modifiers.encode() + struct.pack("<17xf", practice)
    (tmp_path / "a.bsor").write_bytes(example("bsor").path.read_bytes().replace(b"Big" + bytes(25), b"Big" + settings))
    assert load(tmp_path / "a.bsor").fps == pytest.approx(20 * speed)


KEYS = {
    "milliseconds": lambda t: str(1_700_000_000_000 + 50 * t),
    "seconds": lambda t: f"{t / 20:.2f}",
    "dates": lambda t: f"2025-01-01T10:00:{t / 20:06.3f}",
}


@pytest.mark.parametrize("key", KEYS)
def test_frames_that_are_keyed_by_time_load_whole(key, example, load, assert_matches, tmp_path):
    frames = json.loads(example("mediapipe_named").path.read_text())
    (tmp_path / "a.json").write_text(json.dumps({"tool": "x"} | {KEYS[key](t): row for t, row in enumerate(frames)}))
    assert_matches(load(tmp_path / "a.json"), example("mediapipe_named"))
    assert load(tmp_path / "a.json").fps == 20


def test_a_log_with_a_trailing_comma_loads(example, load, assert_matches, tmp_path):
    (tmp_path / "a.json").write_text(example("mediapipe_named").path.read_text()[:-1] + ",\n]")
    assert_matches(load(tmp_path / "a.json"), example("mediapipe_named"))


def test_a_rigid_body_that_lacks_a_column_or_its_rotations_is_listed(example, load, tmp_path):
    text = example("tracker_helical").path.read_text()
    (tmp_path / "a.csv").write_text(text.replace("TZ", "", 1))
    assert "lack a column" in unread(load(tmp_path / "a.csv"))
    (tmp_path / "a.csv").write_text(re.sub(r"(?m)^(\d+,0,)[^,]*", r"\1", text))
    assert "have no rotations" in unread(load(tmp_path / "a.csv"))


def test_numbered_arrays_are_frames_or_people(load, tmp_path):
    points = keypoints("h36m-17")
    np.savez(tmp_path / "frames.npz", **{f"frame_{t}": frame[None] for t, frame in enumerate(points)})
    np.testing.assert_allclose(load(tmp_path / "frames.npz").positions, points)
    np.savez(tmp_path / "people.npz", person_1=points, person_2=points + 1)
    assert load(tmp_path / "people.npz").people == ("person_1", "person_2")


def test_a_second_clip_in_a_file_is_listed(example, load, tmp_path):
    np.savez(tmp_path / "a.npz", walk=keypoints("h36m-17"), run=keypoints("h36m-17"))
    assert "not 'run'" in unread(load(tmp_path / "a.npz"))
    frames = json.loads(example("mediapipe_named").path.read_text())
    (tmp_path / "a.json").write_text(json.dumps({"walk": frames, "run": frames[:30], "events": [{"a": 1}] * 30}))
    assert unread(load(tmp_path / "a.json")).endswith("left out: 'run'.")


@pytest.mark.parametrize("name", ["trc", "captury", "marker_table"])
def test_a_table_that_ends_early_is_listed(name, example, load, tmp_path):
    whole = example(name).path.read_bytes()
    (tmp_path / "cut").write_bytes(whole[: len(whole) // 2])
    assert "cut short" in unread(load(tmp_path / "cut"))
    assert name == "marker_table" or "of the 50 frames" in unread(load(tmp_path / "cut"))


def without_column(path, heading, folder):
    rows = [line.split(",") for line in path.read_text().splitlines()]
    column = next(index for index, cell in enumerate(rows[0]) if re.fullmatch(heading, cell))
    return write_rows(folder / "a.csv", [row[:column] + row[column + 1 :] for row in rows]), rows[0][column]


@pytest.mark.parametrize("heading", ["head_pos_z", "head_rot_w", "left_hand_rot_x", "right_hand_pos_x"])
def test_a_missing_column_of_a_device_is_named(heading, example, refusal, tmp_path):
    assert repr(heading) in refusal(without_column(example("xr_catalogue").path, heading, tmp_path)[0])


def test_a_marker_that_lacks_a_column_is_listed(example, load, tmp_path):
    path, heading = without_column(example("marker_table").path, r"(?i)LKNE\W*_?y\W*", tmp_path)
    assert repr(heading) in unread(load(path))


def test_a_tracker_that_a_headset_solve_does_not_use_is_listed(example, load, tmp_path):
    header, *rows = [line.split(",") for line in example("xr_catalogue").path.read_text().splitlines()]
    head = [column for column, cell in enumerate(header) if cell.startswith("head")]
    waist = [header[column].replace("head", "waist") for column in head]
    path = write_rows(tmp_path / "a.csv", [header + waist, *(row + [row[column] for column in head] for row in rows)])
    assert "waist" in unread(load(path))


@pytest.mark.parametrize(
    "content", [{"pred_thetas": [1.0] * 184}, {"instance_info": [{"instances": 3}]}, {"smplVersion": "x"}]
)
def test_no_message_shows_pythons_own_text(content, refusal, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(content))
    assert "not laid out as its format requires. Copy" in refusal(tmp_path / "a.json")
