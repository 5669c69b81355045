import json

import kinesolve
import numpy as np
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.addon.takes.name_map import load_name_map, save_name_map
from kinesolve.benchmarks.labelling.takes import shuffled
from kinesolve.tools.samples.points import PLUG_IN_GAIT


def parts(take):
    return dict(zip(take.source_labels, take.markers.parts(len(take.labels)), strict=True))


def renamed(**changes):
    return [changes.get(name, name) for name in PLUG_IN_GAIT]


def test_a_guess_from_a_name_gives_way_to_geometry_without_a_repair(points, c3d, label):
    take = label(c3d(points, renamed(LHEE="Spot", RHEE="L.Heel")))
    assert (parts(take)["L.Heel"], parts(take)["Spot"], take.problems) == ("right_foot", "left_foot", ())


def test_overruling_a_standard_name_is_a_repair(points, c3d, label):
    path = c3d(points, renamed(LFRM="Spot", RTIB="LFRM"))
    take, rejected = label(path), label(path, SolveOptions(repair=False))
    assert (parts(take)["LFRM"], parts(rejected)["LFRM"]) == ("right_shin", "left_forearm")
    assert [(p.kind, p.repaired) for p in take.problems + rejected.problems] == [
        ("wrong_label", True),
        ("wrong_label", False),
    ]


def test_repeated_labels_stay_apart(points, c3d, label):
    found = parts(label(c3d(points, renamed(LTHI="Wand", RTHI="Wand", RTIB="Wand"))))
    assert sorted(part for name, part in found.items() if name.startswith("Wand")) == [
        "left_thigh",
        "right_shin",
        "right_thigh",
    ]


def test_the_users_map_is_binding(points, c3d, label):
    names = {"LHEE": "LTOE", "LTOE": "LHEE", "RFRM": "right_upper_arm", "T10": ""}
    take = label(c3d(points, PLUG_IN_GAIT), names=names)
    np.testing.assert_allclose(take.positions, points, atol=1e-5)
    assert (parts(take)["RFRM"], parts(take)["T10"]) == ("right_upper_arm", "")
    assert not any(problem.repaired for problem in take.problems)


def test_a_saved_layout_gives_other_takes_the_same_body(truth, points, random, c3d, label, tmp_path):
    first, path = label(c3d(points[:100], PLUG_IN_GAIT)), tmp_path / "layout.json"
    save_name_map(first.markers.as_names(first.source_labels), path)
    assert json.loads(path.read_text())["format_version"] == 2 and load_name_map(path)["LKNE"].startswith(
        "left_hip at "
    )
    for labels, later in ((PLUG_IN_GAIT, points[100:]), (None, shuffled(points[100:], 30, random))):
        take = label(c3d(later, labels), names=path)
        assert sorted(take.markers.joints) == sorted(first.markers.joints)
        motion = kinesolve.solve(take).motion
        np.testing.assert_allclose(motion.skeleton.offsets, first.markers.skeleton.offsets, atol=1e-4)
        assert position_error(motion.joints, truth.joints[100:]) < 0.02
