import json
from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon import results
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import to_angles
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.samples import SAMPLES
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.tools.samples.points import simulate_points


@pytest.fixture(scope="module")
def take(performance):
    return simulate_points(performance[:120].resampled(30), LAYOUTS["coco-17"], noise=0.003)


@pytest.fixture(scope="module")
def stiff_knee(take, tmp_path_factory):
    rom = tmp_path_factory.mktemp("limits") / "rom.json"
    rom.write_text('{"format_version": 1, "joints": {"left_knee": {"flexion": [0, 20], "abduction": [5, 5]}}}')
    return kinesolve.solve(take, rom=rom, smoothing=0.8)


def test_limits_hold_after_smoothing_and_foot_locking(stiff_knee):
    angles = to_angles(stiff_knee.motion.rotations[:, 1:])
    assert (angles <= stiff_knee.limits.upper + 1e-6).all() and (angles >= stiff_knee.limits.lower - 1e-6).all()
    assert np.degrees(angles[:, JOINT["left_knee"] - 1, 0].max()) == pytest.approx(20, abs=0.01)
    assert (rot.dot(stiff_knee.motion.rotations[1:], stiff_knee.motion.rotations[:-1]) > 0).all()


def test_errors_show_where_the_take_was_not_met(take, stiff_knee):
    usual = kinesolve.solve(take, smoothing=0.8)
    left_leg = [JOINT["left_hip"], JOINT["left_knee"]]
    assert stiff_knee.errors[:, left_leg].mean() > 3 * usual.errors[:, left_leg].mean()
    assert np.isnan(usual.errors[:, JOINT["left_wrist"]]).all()


def test_errors_do_not_count_the_levelling(take):
    tilted = replace(
        take, positions=rot.rotate(rot.from_rotvec(np.array([0.4, 0, 0])), take.positions), camera_space=True
    )
    assert np.degrees(np.nanmean(kinesolve.solve(tilted).errors)) < 4


def test_a_result_opens_in_amass_tools_and_loads_whole(take, stiff_knee, tmp_path):
    results.save_npz(stiff_knee, tmp_path / "take.npz")
    with np.load(tmp_path / "take.npz") as file:
        shapes = {key: file[key].shape for key in ("poses", "trans", "betas", "gender", "mocap_framerate", "joints")}
    assert list(shapes.values()) == [(60, 72), (60, 3), (10,), (), (), (60, 24, 3)]
    loaded = results.load_npz(tmp_path / "take.npz")
    np.testing.assert_allclose(loaded.motion.joints, stiff_knee.motion.joints, atol=1e-9)
    np.testing.assert_allclose(loaded.unsmoothed.joints, stiff_knee.unsmoothed.joints, atol=1e-9)
    assert (loaded.contacts == stiff_knee.contacts).all() and loaded.assumptions == stiff_knee.assumptions
    report = json.loads(json.dumps(results.report(stiff_knee, take), allow_nan=False))
    assert (report["solver"], report["frames"], report["fps"]) == ("kinepose", 60, 30)
    assert report["errors"]["left_knee"]["worst"] > report["errors"]["left_knee"]["mean"] > 0


@pytest.mark.parametrize("frames", [1, 2, 5])
@pytest.mark.parametrize("sample", SAMPLES)
def test_the_shortest_takes_solve(sample, frames):
    take, reports = kinesolve.load_take(SAMPLES[sample][1], last_frame=frames - 1), []
    motion = kinesolve.solve(take, progress=reports.append).motion
    assert len(motion) == len(take) == frames
    assert motion.joints[:, JOINT["head"], 2].min() > 1
    assert reports == sorted(reports) and reports[-1] == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "kinest"}, "KineST cannot solve a take of keypoints. Use KinePose or QuaMo"),
        ({"solver": "magic"}, "not one of auto, kinepose"),
        ({"smoothing": 3}, "outside 0 to 1"),
        ({"smothing": 0.1}, "Unknown option 'smothing'.*smoothing"),
        ({"rom": "nowhere.json"}, "nowhere.json: cannot be read"),
    ],
)
def test_a_wrong_call_names_its_cause(take, options, cause):
    with pytest.raises(kinesolve.KinesolveError, match=cause):
        kinesolve.solve(take, **options)
