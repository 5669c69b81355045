"""What the user may do to the project or the body between two solves."""

import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from kinesolve.addon.samples import SAMPLES
from kinesolve.addon.scene.apply import apply_solution
from kinesolve.addon.scene.body.armature import bodies, skins_of
from kinesolve.addon.scene.body.reuse import show_reused_body
from kinesolve.addon.scene.properties.relocation import relocated

ops = bpy.ops.kinesolve


@pytest.fixture
def body(make_solution):
    return apply_solution(bpy.context, make_solution(3))


def test_a_copied_project_solves_its_own_take_onto_the_same_body(addon, scene, tmp_path):
    for folder in ("takes", "scenes"):
        (tmp_path / "first" / folder).mkdir(parents=True)
    take = shutil.copy(SAMPLES["markers"][1], tmp_path / "first" / "takes")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "first" / "scenes" / "shot.blend"))
    ops.load_take(filepath="//../takes/markers.c3d", last_frame=5)
    ops.solve()
    addon.body.data.pose_position = "REST"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "backup.blend"), copy=True)
    bpy.ops.wm.save_mainfile()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "backup.blend"))
    assert Path(bpy.context.scene.kinesolve.take.path).samefile(take)

    shutil.copytree(tmp_path / "first", tmp_path / "second")
    Path(take).write_text("not the copy's take")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "second" / "scenes" / "shot.blend"))
    ops.solve()
    (body,) = bodies(bpy.context.scene)
    assert (body.animation_data.action.name, body.data.pose_position) == ("markers.001", "POSE")


@pytest.mark.parametrize("saved_in", ["D:\\Shots\\scenes", ""])
def test_a_project_from_windows_is_followed(tmp_path, saved_in):
    for folder in ("takes", "scenes"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "walk.c3d").touch()
    assert relocated("D:\\Shots\\takes\\walk.c3d", saved_in, tmp_path / "scenes") == str(
        tmp_path / "takes" / "walk.c3d"
    )
    assert relocated("E:\\run.c3d", saved_in, tmp_path / "scenes") == "E:\\run.c3d"


@pytest.mark.parametrize(
    ("scale", "unit", "stored", "wanted"),
    [(1, 0.01, True, 100), (1, 0.01, False, 100), (1.2, 0.01, True, 120), (100, 0.01, True, 100), (1.2, 1, False, 1.2)],
)
def test_a_body_follows_the_unit_scale_and_keeps_the_users_scale(scene, body, scale, unit, stored, wanted):
    body.scale, scene.unit_settings.scale_length = (scale,) * 3, unit
    if not stored:
        del body["_kinesolve_unit"]
    assert len(show_reused_body(bpy.context, body)) == (scale != wanted)
    assert not show_reused_body(bpy.context, body)
    assert tuple(body.scale) == pytest.approx((wanted,) * 3)


@pytest.mark.parametrize("obstacle", ["rest", "excluded", "excluded parent", "hidden", "solo", "influence"])
def test_a_body_shows_its_motion(scene, body, make_solution, posed_joints, obstacle):
    own = bpy.context.view_layer.layer_collection.children[0]
    if obstacle == "rest":
        body.data.pose_position = "REST"
    elif obstacle == "excluded":
        own.exclude = True
    elif obstacle == "excluded parent":
        scene.collection.children.link(parent := bpy.data.collections.new("Cast"))
        parent.children.link(body.users_collection[0])
        scene.collection.children.unlink(body.users_collection[0])
        bpy.context.view_layer.layer_collection.children["Cast"].exclude = True
    elif obstacle == "hidden":
        body.hide_viewport = skins_of(body)[0].hide_viewport = True
    elif obstacle == "solo":
        body.animation_data.nla_tracks.new().is_solo = True
    else:
        body.animation_data.action_influence = 0
    solution = make_solution(3, swing=0.9)
    assert apply_solution(bpy.context, solution, body=body) == body
    assert len(show_reused_body(bpy.context, body)) == 1
    assert skins_of(body)[0].visible_get()
    np.testing.assert_allclose(posed_joints(body, [1, 2, 3]), solution.motion.joints, atol=1e-4)
