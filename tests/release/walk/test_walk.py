"""A new user's first session in a real Blender, with the zip installed, by mouse and keyboard alone."""

import os
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from kinesolve.benchmarks.footage.studio import write_video

SIDEBAR = "VIEW_3D/UI"
SAMPLE_KINDS = ("markers", "keypoints", "headset", "rigid bodies")  # in the order of the menu
MENU_ROW, PANEL_ROW = 22, 27  # pixels
SOLVE, RETARGET, HEATMAP = "kinesolve.solve(", "kinesolve.retarget(", "kinesolve.heatmap.heatmap"


def open_tab(desk):
    desk.to_viewport()
    if desk.box(SIDEBAR)[2] == 1:
        desk.press("n")
    left, top, width, _ = desk.box(SIDEBAR)
    for y in range(top + 20, top + 300, 40):
        if desk.ask()["tab"] != "Kinesolve":
            desk.click(left + width - 10, y)
    assert desk.ask()["tab"] == "Kinesolve"


def fold(desk, panels_below_heatmap):
    """Click a panel's header. Headers are no buttons, so they are found from the Heatmap's checkbox."""
    x, y = desk.find(HEATMAP, across=0.13)
    desk.click(x + 150, y + panels_below_heatmap * PANEL_ROW)


def fold_problems(desk):
    """Click the header of Problems. Three folded sections lie between it and the last checkbox of Solve."""
    x, y = desk.find("kinesolve.bake.contacts", across=0.6)
    desk.click(x - 50, y + 4 * PANEL_ROW - 4)


def load_sample(desk, kind):
    x, y = desk.find("kinesolve.load_take")
    desk.click(x + 120, y)
    desk.click(x + 120, y + 5 + MENU_ROW * (1 + SAMPLE_KINDS.index(kind)))
    desk.expect(kind=kind, busy=False, points=True)


def solve(desk):
    actions = desk.ask()["actions"]
    desk.click(*desk.find(SOLVE))
    return desk.expect(actions=actions + 1, busy=False, points=False)


def solve_each_sample(desk):
    desk.click(*desk.find(SOLVE))
    assert not desk.ask()["busy"]
    for kind in (*SAMPLE_KINDS[1:], SAMPLE_KINDS[0]):
        load_sample(desk, kind)
        facts = solve(desk)
        assert facts["armatures"] == 1
        assert facts["knee_bend"] > 45


def edit_a_limit_and_solve_again(desk):
    fold(desk, -1)
    desk.enter(desk.find("left_knee.flexion_max", across=0.68), "20")
    desk.expect(knee_limit=20)
    assert solve(desk)["knee_bend"] < 35  # with the knee's other two axes
    _, y = desk.find("kinesolve.limits_preset")
    desk.click(desk.box(SIDEBAR)[0] + 190, y - PANEL_ROW)


@contextmanager
def endless_solve(desk):
    """Start a solve and freeze its worker, so that no machine finishes it first. The block must end the solve."""
    before = desk.ask()["actions"]
    desk.click(*desk.find(SOLVE))
    worker = desk.expect(busy=True)["worker"]
    os.kill(worker, signal.SIGSTOP)
    yield
    assert desk.expect(busy=False)["actions"] == before
    assert not Path(f"/proc/{worker}").exists()


def cancel(desk):
    with endless_solve(desk):
        frame = desk.ask()["frame"]
        desk.to_viewport()
        desk.press("Right")
        desk.expect(frame=frame + 1, busy=True)
        desk.press("Escape")
    with endless_solve(desk):
        left, _, width, _ = desk.box(SIDEBAR)
        desk.click(left + width - 42, desk.places[SOLVE][1])


def undo_and_redo(desk):
    before = desk.ask()
    desk.to_viewport()
    desk.press("ctrl+z")
    undone = desk.expect(actions=before["actions"] - 1, knee_limit=20)
    assert undone["knee_bend"] > 45
    assert undone["heatmap_action"] == undone["action"]
    desk.press("ctrl+shift+z")
    desk.expect(action=before["action"])


def load_a_file(desk, path, kind):
    desk.click(*desk.find("kinesolve.load_take"))
    desk.choose_file(path)
    desk.expect(kind=kind, busy=False, points=True)


def check_a_repair(desk):
    """Go to the take's repair, tick it off, and then reject it."""
    problems = desk.ask()["problems"]
    index, repair = next((index, problem) for index, problem in enumerate(problems) if problem["repaired"])
    fold_problems(desk)
    _, top = desk.find("kinesolve.previous_problem")
    desk.click(*desk.find(f"show_problem(index={index})" if index else "show_problem(", across=0.4, start=top))
    shown = desk.expect(selected_bones=sorted(repair["joints"]))
    assert shown["frame"] > 1 and shown["frame"] in shown["markers"]
    desk.click(*desk.find(f"tick_problem(index={index})" if index else "tick_problem(", across=0.08, start=top))
    assert shown["frame"] not in desk.expect(ticked=1)["markers"]
    desk.to_viewport()
    desk.press("ctrl+z")
    desk.expect(ticked=0, markers=shown["markers"])
    desk.click(*desk.find("kinesolve.reject_repair", start=top))
    rejected = desk.expect(actions=shown["actions"] + 1, busy=False)
    assert rejected["rejected"].startswith(repair["kind"])
    assert repair["kind"] in [problem["kind"] for problem in rejected["problems"] if not problem["repaired"]]


def retarget(desk, rig):
    fold(desk, 0)
    fold(desk, 1)
    _, y = desk.find(RETARGET)
    desk.click(*desk.find("kinesolve.import_rig", across=0.85, start=y - 3 * PANEL_ROW))
    desk.choose_file(rig)
    actions = desk.expect(armatures=2)["actions"]
    desk.click(*desk.find(RETARGET))
    desk.expect(animated=2, actions=actions + 1, body_shown=False)


def disable_and_enable(desk):
    checkbox = desk.find("preferences.addon_disable", across=0.4, region="PREFERENCES/WINDOW")
    with endless_solve(desk):
        desk.click(*checkbox)
        desk.expect(enabled=False)
    desk.click(*checkbox)
    desk.expect(enabled=True)


def test_the_first_session(open_blender, data, tmp_path):
    files = "takes/video/motionbert_X3D.npy", "faults/headset_one_bad_sample.csv", "rigs/ue_named_male.glb"
    take, faulty, rig = (shutil.copy(data / name, tmp_path) for name in files)
    with open_blender() as desk:
        open_tab(desk)
        solve_each_sample(desk)
        fold_problems(desk)
        edit_a_limit_and_solve_again(desk)
        undo_and_redo(desk)
        cancel(desk)
        retarget(desk, Path(rig))
        desk.to_viewport()
        desk.press("ctrl+s")
        desk.wait(lambda: "Saved" in desk.log, "word of saving")
        saved = desk.ask()
    with open_blender() as desk:
        kept = {name: saved[name] for name in ("kind", "knee_limit", "action", "actions", "animated")}
        desk.expect(**kept)
        open_tab(desk)
        disable_and_enable(desk)
        desk.expect(**kept)
        open_tab(desk)
        load_a_file(desk, Path(take), "keypoints")
        assert solve(desk)["armatures"] == 3
        load_a_file(desk, Path(faulty), "headset")
        solve(desk)
        check_a_repair(desk)


def with_undo(desk, **after):
    """Wait for a step's result, undo it and redo it."""
    done = desk.expect(busy=False, **after)
    desk.to_viewport()
    desk.press("ctrl+z")
    desk.wait(lambda: not after.items() <= desk.ask().items(), "an undo", pause=0.3)
    desk.press("ctrl+shift+z")
    desk.expect(**after)
    return done


def pin_and_solve_a_range(desk):
    fold(desk, -2)
    _, top = desk.find("kinesolve.solve_range(")
    toggle = desk.find("use_preview_range", across=0.09, start=top - 3 * PANEL_ROW)
    desk.click(*toggle)
    desk.enter(desk.find("frame_preview_end", across=0.7, start=top - 3 * PANEL_ROW), "8")
    x, y = desk.find("kinesolve.keep_pose", across=0.6, start=top)
    desk.click(x - 110, y)
    desk.click(x - 110, y + 5 + MENU_ROW)
    actions = with_undo(desk, pins=1)["actions"]
    desk.click(*desk.find("kinesolve.solve_range("))
    with_undo(desk, actions=actions + 1)
    desk.click(*toggle)
    desk.click(x, toggle[1] - PANEL_ROW)


def test_a_video_a_pin_a_range_and_a_loop(open_blender, data, filmed_walk, tmp_path):
    video = write_video(tmp_path / "phone.mp4", np.array(filmed_walk.pictures[:12]), 30)
    walk = shutil.copy(data / "takes/optical/cmu_02_01.c3d", tmp_path)
    with open_blender() as desk:
        open_tab(desk)
        load_a_file(desk, video, "keypoints")
        desk.click(*desk.find(SOLVE))
        with_undo(desk, armatures=1)
        load_a_file(desk, Path(walk), "markers")
        solve(desk)
        fold_problems(desk)
        pin_and_solve_a_range(desk)
        fold(desk, 0)
        fold(desk, 2)
        desk.click(*desk.find("kinesolve.loop("))
        with_undo(desk, cycles=True)
