import json
from itertools import product

import numpy as np
import pytest


@pytest.fixture
def scene(bpy, shot):
    bpy.ops.wm.open_mainfile(filepath=str(shot / "shot.blend"))
    return bpy.context.scene


def armatures(scene):
    return {obj.name: obj for obj in scene.objects if obj.type == "ARMATURE"}


def test_the_scene_opens_with_its_motion_and_settings(scene, facts):
    scene.frame_set(5)
    assert armatures(scene).keys() == facts["armatures"].keys()
    for name, armature in armatures(scene).items():
        stored = facts["armatures"][name]
        assert armature.animation_data.action.name == stored["action"]
        heads = [armature.matrix_world @ armature.pose.bones[bone].head for bone in stored["heads"]]
        np.testing.assert_allclose(heads, list(stored["heads"].values()), atol=1e-3)
    settings = scene.kinesolve
    assert settings.limits.left_knee.flexion_max == pytest.approx(1.5)
    assert settings.limits.right_elbow.flexion_lock
    assert settings.solve.smoothing == pytest.approx(0.4)
    assert (settings.load.units, settings.heatmap.error_range) == ("m", 15)
    assert scene.kinesolve_retarget.rig.kinesolve_bones.spine2 == "spine_02"


def test_solving_again_uses_the_stored_body_and_retargets_to_the_stored_rig(bpy, scene):
    before = armatures(scene)
    actions = {action.name for action in bpy.data.actions}
    bpy.ops.kinesolve.load_sample(sample="markers")
    scene.kinesolve.load.last_frame_auto, scene.kinesolve.load.last_frame = False, 40
    bpy.ops.kinesolve.solve()
    bpy.ops.kinesolve.retarget()
    assert armatures(scene) == before
    assert scene.kinesolve.body.animation_data.action.name == "markers.001"
    assert before["Hero"].animation_data.action.name not in actions
    assert actions < {action.name for action in bpy.data.actions}


def test_the_take_is_found_in_the_moved_project_and_solves_onto_its_stored_body(bpy, scene, shot):
    before = armatures(scene)
    assert str(shot / "takes" / "first.csv") in scene.kinesolve.take.warnings[-1].name
    bpy.ops.kinesolve.solve()
    assert armatures(scene) == before
    assert before["first"].animation_data.action.name == "first.001"


@pytest.mark.parametrize(
    ("against", "measure"), [("take", "angle"), *product(["unsmoothed", "reference"], ["angle", "distance"])]
)
def test_a_stored_action_has_its_heatmap(bpy, scene, against, measure):
    scene.kinesolve.heatmap.measure = measure
    scene.kinesolve.reference = bpy.data.actions["markers"]
    scene.kinesolve.heatmap.against = against
    assert bpy.ops.kinesolve.refresh_heatmap() == {"FINISHED"}
    scene.frame_set(200)
    bpy.ops.kinesolve.jump_to_worst()
    assert 1 <= scene.frame_current <= 13


@pytest.mark.parametrize(
    ("kind", "table"), [("limits", "joints"), ("names", "names"), ("bone_map", "bones"), ("settings", "settings")]
)
def test_a_stored_file_loads_whole(bpy, scene, shot, kind, table):
    bpy.ops.kinesolve.limits_preset(preset="none")
    bpy.ops.kinesolve.reset_names()
    bpy.ops.kinesolve.map_bones()
    scene.kinesolve.solve.smoothing = 0.9
    getattr(bpy.ops.kinesolve, f"load_{kind}")(filepath=str(shot / f"{kind}.json"))
    getattr(bpy.ops.kinesolve, f"save_{kind}")(filepath=str(shot / "again.json"))
    stored, again = (json.loads((shot / name).read_text())[table] for name in (f"{kind}.json", "again.json"))
    assert {key: again[key] for key in stored} == stored
