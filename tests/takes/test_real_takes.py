"""The real files, against what is known of them and against each other."""

import ezc3d
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.takes.interpret.anatomy import Figure
from kinesolve.addon.takes.parsing.pickles import load_arrays
from kinesolve.addon.takes.vocabulary import LAYOUTS

pytestmark = pytest.mark.filterwarnings("error")

FILES = {
    "hmd/aframe_tracked.json": ("HEADSET", 90, "m", "Y up, right-handed"),
    "hmd/beatsaber_1.bsor": ("HEADSET", 90, "m", "Y up, left-handed"),
    "hmd/questset_quest2.csv": ("HEADSET", 60, "m", "Y up, right-handed"),
    "optical/art_two_people.c3d": ("RIGID_BODIES", 60, "mm", "Z up, right-handed"),
    "optical/c3d_encodings/sgi_int.c3d": ("RIGID_BODIES", 50, "mm", "Z up, right-handed"),
    "optical/cmu_01_01.c3d": ("MARKERS", 120, "mm", "Z up, right-handed"),
    "optical/cmu_02_01.c3d": ("MARKERS", 120, "mm", "Z up, right-handed"),
    "optical/cmu_05_13.c3d": ("MARKERS", 120, "mm", "Z up, right-handed"),
    "optical/motive_1.21_rigidbody.csv": ("RIGID_BODIES", 120, "m", "Y up, right-handed"),
    "optical/pig_fullbody_movement.c3d": ("MARKERS", 120, "mm", "Z up, right-handed"),
    "optical/pig_fullbody_movement_modeloutputs.csv": ("RIGID_BODIES", 120, "mm", "Z up, right-handed"),
    "optical/pig_fullbody_semicolon.csv": ("MARKERS", None, "mm", "Z up, right-handed"),
    "optical/pig_fullbody_static.c3d": ("MARKERS", 100, "mm", "Z up, right-handed"),
    "optical/pig_fullbody_static_legacy.csv": ("MARKERS", 100, "mm", "Z up, right-handed"),
    "video/blazepose_world_squats.json": ("KEYPOINTS", None, "m", "Y down, right-handed"),
    "video/caliscope_mediapipe_xyz.csv": ("KEYPOINTS", None, "m", "Z up, right-handed"),
    "video/captury_gait.csv": ("KEYPOINTS", None, "mm", "Y up, right-handed"),
    "video/freemocap_543.npy": ("KEYPOINTS", None, "mm", "Y down, right-handed"),
    "video/glamr_running.pkl": ("POSES", None, "m", "Z up, right-handed"),
    "video/zed_bodies.json": ("KEYPOINTS", 9, "m", "Y up, right-handed"),
    "video/gvhmr_hmr4d_results.pt": ("POSES", None, "m", "Y up, right-handed"),
    "video/hybrik_res.pk": ("POSES", None, "m", "Y down, right-handed"),
    "video/motionbert_X3D.npy": ("KEYPOINTS", None, "normalised", "Y down, right-handed"),
    "video/pose2sim_balancing.trc": ("KEYPOINTS", 60, "m", "Y up, right-handed"),
    "../rigs/makehuman_tpose.bvh": ("POSES", 24, "dm", "Z up, right-handed"),
}


@pytest.mark.parametrize("file", FILES)
def test_a_real_file_is_what_its_source_says(file, data, load):
    kind, fps, units, axes = FILES[file]
    take = load(data / "takes" / file)
    assert (take.kind.name, take.units, take.axes) == (kind, units, axes)
    assert take.fps == fps if fps else any("--fps" in warning for warning in take.warnings)
    assert take.from_video == file.startswith("video")
    assert not any("--up" in warning or "--handedness" in warning for warning in take.warnings)
    if kind != "HEADSET" and "motive" not in file:
        assert Figure(take.labels, take.positions).upward()[2] > 0.7


@pytest.mark.parametrize("file", ["aframe_tracked.json", "beatsaber_1.bsor"])
def test_hands_are_on_their_own_sides_and_in_front(file, data, load):
    take = load(data / "takes" / "hmd" / file)
    local = rot.rotate(rot.inverse(take.orientations[:, :1]), take.positions[:, 1:] - take.positions[:, :1])
    left, right = np.nanmedian(local, axis=0)
    assert left[0] < 0 < right[0]
    assert max(left[2], right[2]) < 0


def test_an_idle_controller_is_a_gap(data, load):
    take = load(data / "takes/hmd/questset_quest2.csv")
    assert np.isnan(take.positions[..., 0]).mean(axis=0) == pytest.approx([0, 1, 0.77], abs=0.01)


@pytest.mark.parametrize("file", ["cmu_01_01", "cmu_05_13", "c3d_encodings/dec_int", "c3d_encodings/pc_real"])
def test_c3d_points_equal_those_of_ezc3d(file, data, load):
    path = data / "takes" / "optical" / f"{file}.c3d"
    expected = ezc3d.c3d(str(path))["data"]["points"][:3].T / 1000
    np.testing.assert_allclose(load(path, tracks="points").positions, expected, atol=1e-6)


def test_the_six_c3d_encodings_agree(data, load):
    first, *others = (load(path, tracks="points") for path in (data / "takes/optical/c3d_encodings").iterdir())
    assert len(others) == 5
    for other in others:
        np.testing.assert_allclose(other.positions, first.positions, atol=5e-4)


def test_the_older_ascii_export_equals_its_c3d(data, load):
    table, binary = (load(data / f"takes/optical/pig_fullbody_static{end}") for end in ("_legacy.csv", ".c3d"))
    np.testing.assert_allclose(table.positions[:, :35], binary.positions[:, :35], atol=1e-6)


def test_nexus_segments_equal_the_segment_points_of_their_c3d(data, load):
    table = load(data / "takes/optical/pig_fullbody_movement_modeloutputs.csv")
    binary = load(data / "takes/optical/pig_fullbody_movement.c3d", tracks="bodies")
    order = [binary.labels.index(label) for label in table.labels]
    assert table.layout == binary.layout == "plug-in-gait"
    assert np.nanmedian(np.abs(table.positions - binary.positions[:, order])) < 1e-4
    assert np.degrees(np.nanmean(rot.angle_between(table.orientations, binary.orientations[:, order]))) < 0.5


def test_either_of_two_people_can_be_chosen(data, load, refusal):
    path = data / "takes/optical/art_two_people.c3d"
    first, second = load(path), load(path, person="human2")
    assert (first.people, first.person, second.person) == (("Human1", "Human2"), "Human1", "Human2")
    assert np.nanmean(np.linalg.norm(first.positions - second.positions, axis=-1)) > 0.3
    assert "Human1, Human2" in refusal(path, person="Human3")


def test_hybrik_rotations_point_the_limbs_at_its_own_joints(data, load):
    path = data / "takes/video/hybrik_res.pk"
    theirs, ours = (
        rot.rotate(rot.inverse(rot.Y_UP_TO_Z_UP), load_arrays(path)["pred_xyz_24_struct"]),
        load(path).positions,
    )
    starts, ends = [1, 2, 4, 5, 16, 17, 18, 19], [4, 5, 7, 8, 18, 19, 20, 21]
    angles = rot.vector_angle(*(joints[:, ends] - joints[:, starts] for joints in (theirs, ours)))
    assert np.degrees(angles.mean(axis=0)).max() < 10


def test_a_lifter_is_told_from_coco(data, load):
    assert load(data / "takes/video/motionbert_X3D.npy").labels == LAYOUTS["h36m-17"]
