import csv
import json
import os
import subprocess
import sys

import kinesolve
import numpy as np
import pytest

BATCH = ["--out=solved", "--settings=settings.json", "--retarget=hero.bvh"]
STILL = ["--render", "--render-format=still", "--engine=cycles", "--samples=1", "--resolution-x=32"]


def solve(*arguments):
    done = subprocess.run([sys.executable, "-m", "kinesolve", "solve", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def results(shot, take):
    return {path.name: (path.stat().st_mtime_ns, path.read_bytes()) for path in (shot / "solved").glob(f"{take}.*")}


def test_a_half_finished_batch_resumes_without_redoing_its_finished_take(shot):
    pytest.importorskip("bpy")
    finished = results(shot, "first")
    assert "1 already done" in solve("takes/first.csv", *BATCH, *STILL)
    assert "1 solved, 1 already done" in solve("takes", *BATCH)
    assert results(shot, "first") == finished
    assert results(shot, "second").keys() == {"second.npz", "second.report.json", "second.bvh"}
    with (shot / "solved" / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [(row["take"], row["status"]) for row in csv.DictReader(file)] == [
            ("first", "solved"),
            ("second", "solved"),
        ]


def test_a_stored_result_is_exported_without_solving_again(shot):
    pytest.importorskip("bpy")
    finished = results(shot, "first")
    solve("takes/first.csv", *BATCH, "--export=bvh,fbx")
    assert results(shot, "first").items() > finished.items()


def test_a_stored_export_that_was_edited_is_kept_and_the_other_results_are_replaced(shot):
    pytest.importorskip("bpy")
    finished = results(shot, "first")
    (shot / "solved" / "first.bvh").write_text("mine")
    later = finished["first.png"][0] + 10**10
    os.utime(shot / "solved" / "first.bvh", ns=(later, later))
    assert "first.bvh was changed" in solve("takes/first.csv", *BATCH, "--smoothing=0.9")
    now = results(shot, "first")
    assert now.keys() - finished.keys() == {"first.new.bvh"}
    assert now["first.bvh"][1] == b"mine" and now["first.npz"] != finished["first.npz"]


def test_a_new_result_keeps_every_key_and_shape_of_a_stored_one(shot):
    solve("takes/first.csv", "--out=again", "--settings=settings.json", "--export=npz")
    with np.load("solved/first.npz") as stored, np.load("again/first.npz") as again:
        assert {key: again[key].shape for key in stored} == {key: stored[key].shape for key in stored}
        np.testing.assert_allclose(again["limits"], stored["limits"])
    stored, again = (json.loads((shot / out / "first.report.json").read_text()) for out in ("solved", "again"))
    assert {key: type(again[key]) for key in stored} == {key: type(value) for key, value in stored.items()}
    assert again["errors"]["head"].keys() >= stored["errors"]["head"].keys()


def test_stored_files_serve_python_and_a_stored_result_is_a_take(shot):
    take = kinesolve.load_take("takes/first.csv", names="names.json")
    assert set(take.labels) == {"head", "left_hand", "right_hand"}
    solution = kinesolve.solve(kinesolve.load_take("solved/first.npz"), rom="limits.json")
    with np.load("solved/first.npz") as stored:
        np.testing.assert_allclose([solution.limits.lower, solution.limits.upper], stored["limits"], atol=1e-5)
        assert solution.motion.joints.shape == stored["joints"].shape
