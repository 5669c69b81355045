"""Which track is which, and whose it is."""

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.addon.takes.interpret.names import aliases
from kinesolve.addon.takes.interpret.names.naming import candidates, recognise
from kinesolve.addon.takes.name_map import ASSIGNABLE, load_name_map, save_name_map
from kinesolve.addon.takes.take import TakeKind
from kinesolve.addon.takes.vocabulary import MARKERS
from kinesolve.tools.format_examples.optical import write_c3d


@pytest.mark.parametrize(
    ("table", "name", "labels"),
    [
        (
            aliases.MARKERS,
            "RASI",
            "RASI|rasi|R.ASIS|Ann Lee:RASI|Skeleton_01_RASI|r_asis|ASIS_R|RightASIS|R_IAS|RxAsis",
        ),
        (aliases.ESTIMATOR, "left_wrist", "LWrist|LEFT_WRIST|wrist.L|pose_left_wrist|leftwrist|WristLeft"),
        (aliases.BODIES, "left_upper_arm", "LeftUpperArm|upper_arm_l|mixamorig:LeftArm|Ann:LHU|LUAR|Skeleton_LUArm"),
        (aliases.BODIES, "right_hand", "RCtrl|right_controller|RightTouch|rcontroller|RightHandAnchor|right|ctrl_r"),
    ],
)
def test_case_prefix_and_separator_do_not_matter(table, name, labels):
    for label in labels.split("|"):
        assert recognise([label], table) == {name: 0}, label


def test_similar_names_are_left_alone():
    assert not recognise(["LeftHandThumb1", "left_eye", "ForeHead", "Rigid Body 1"], aliases.BODIES)
    assert not recognise(["LKneeAngles", "RBAC-1", "LTOE1", "LTIO"], aliases.MARKERS)


def test_aliases_lead_only_to_names_that_solvers_know():
    tables = {TakeKind.MARKERS: [aliases.MARKERS], TakeKind.RIGID_BODIES: [aliases.BODIES]}
    for kind, group in (tables | {TakeKind.KEYPOINTS: [aliases.ESTIMATOR, aliases.SMPL, aliases.BONES]}).items():
        assert {name for table in group for name in candidates([], table)} == set(
            MARKERS if kind is TakeKind.MARKERS else ASSIGNABLE[kind]
        )


def test_a_saved_map_names_the_rest(example, load, assert_matches, tmp_path):
    truth = example("c3d")
    labels = [f"Punkt {chr(0x410 + index)}" for index in range(len(truth.labels))]
    path = write_c3d(tmp_path / "take.c3d", labels, truth.positions)
    assert load(path).labels == tuple(labels)
    save_name_map(dict(zip(labels, truth.labels, strict=True)), tmp_path / "names.json")
    assert_matches(load(path, names=load_name_map(tmp_path / "names.json")), truth)


def test_the_users_names_win_and_can_leave_a_track_out(example, load):
    path = example("tracker_helical").path
    take = load(path, names={"LeftHand": "right_hand", "righthand": "left_hand", "Chest": ""})
    named = dict(zip(take.source_labels, take.labels, strict=True))
    assert (named["LeftHand"], named["RightHand"], named["Chest"]) == ("right_hand", "left_hand", "Chest")
    assert np.isnan(take.positions[:, take.labels.index("Chest")]).all()


def test_a_misspelt_name_gets_suggestions(tmp_path):
    save_name_map({"a": "left_hnad"}, tmp_path / "names.json")
    with pytest.raises(KinesolveError, match="left_hand"):
        load_name_map(tmp_path / "names.json")


@pytest.mark.parametrize("separator", [":", "_"])
def test_prefixes_tell_people_apart(separator, example, load, tmp_path):
    truth = example("c3d")
    labels = [f"{person}{separator}{label}" for person in ("Ann", "Bo") for label in truth.labels]
    path = write_c3d(tmp_path / "take.c3d", labels, np.hstack([truth.positions, truth.positions + np.eye(3)[0]]))
    assert load(path).people == ("Ann", "Bo")
    np.testing.assert_allclose(load(path, person="Bo").positions, truth.positions + np.eye(3)[0], atol=1e-6)


def test_tracks_of_estimators_are_people(example, load):
    path = example("wham").path
    assert (load(path).people, load(path).person, len(load(path, person="3"))) == (("3", "4"), "4", 9)


def test_numbered_devices_get_roles_from_where_they_are(example, load, assert_matches, tmp_path):
    text = example("xr_catalogue").path.read_text()
    for name, number in (("head", 2), ("left_hand", 7), ("right_hand", 0)):
        text = text.replace(name, f"dev{number}")
    (tmp_path / "log.csv").write_text(text)
    assert_matches(load(tmp_path / "log.csv"), example("xr_catalogue"))


def test_eyes_and_doubles_do_not_turn_a_headset_into_a_suit(example, load, assert_matches, tmp_path):
    header, *rows = (line.split(",") for line in example("xr_catalogue").path.read_text().splitlines())
    extras = [cell.replace("head", name) for name in ("left_eye", "right_eye", "camera") for cell in header[2:9]]
    (tmp_path / "log.csv").write_text("\n".join(map(",".join, [header + extras, *(r + r[2:9] * 3 for r in rows)])))
    assert_matches(load(tmp_path / "log.csv"), example("xr_catalogue"))


def test_a_cluster_has_the_same_axes_in_every_file(example, load, tmp_path):
    truth = example("tracker_helical")
    plate = np.array([[0, 0, 0], [0.08, 0, 0], [0, 0.06, 0], [0.07, 0.05, 0.01]])
    markers = (truth.positions[:, :, None] + rot.rotate(truth.orientations[:, :, None], plate)).reshape(50, -1, 3)
    markers[5:9, 1] = np.nan
    labels = [f"{body}{number}" for body in truth.labels for number in range(1, 5)]
    for frames in (np.s_[:], np.s_[20:]):
        take = load(write_c3d(tmp_path / "take.c3d", labels, markers[frames]))
        order = [take.labels.index(label) for label in truth.labels]
        assert rot.angle_between(take.orientations[:, order], truth.orientations[frames]).max() < 1e-3
