import json
from math import radians

import bpy
import numpy as np
import pytest
from kinesolve.addon.body.angles import AXIS_NAMES
from kinesolve.addon.body.limits import LIMITED_AXES, PRESETS, load_limits, preset
from kinesolve.addon.scene.properties.limits import PARTS, matches, read_limits
from kinesolve.addon.scene.properties.versions import FORMAT_VERSION


def flexion(settings, joint):
    limits, row = read_limits(settings.limits), list(AXIS_NAMES).index(joint)
    return np.degrees([limits.lower[row, 0], limits.upper[row, 0]]).round(3).tolist()


def test_every_joint_is_listed_once():
    assert sorted(joint for joints in PARTS.values() for joint in joints) == sorted(LIMITED_AXES)


@pytest.mark.parametrize("name", PRESETS)
def test_presets(addon, name):
    assert matches(addon.limits, "anatomical")
    bpy.ops.kinesolve.limits_preset(preset=name)
    assert [key for key in PRESETS if matches(addon.limits, key)] == [name]
    assert read_limits(addon.limits).upper == pytest.approx(preset(name).upper, abs=1e-9)


def test_a_range_stays_in_order(addon):
    addon.limits.left_knee.flexion_min = radians(175)
    assert flexion(addon, "left_knee") == [175, 175]
    addon.limits.left_knee.flexion_max = radians(20)
    assert flexion(addon, "left_knee") == [20, 20]


def test_unlocking_brings_the_range_back(addon):
    knee, before = addon.limits.left_knee, flexion(addon, "left_knee")
    knee.flexion_lock, knee.flexion_at = True, radians(30)
    assert flexion(addon, "left_knee") == [30, 30]
    knee.flexion_lock = False
    assert flexion(addon, "left_knee") == before


def test_mirror_and_reset(addon):
    bpy.ops.kinesolve.limits_preset(preset="none")
    addon.limits.left_knee.flexion_max = radians(45)
    bpy.ops.kinesolve.mirror_limits(joints="left_leg")
    bpy.ops.kinesolve.reset_limits(joints="left_knee")
    assert (flexion(addon, "left_knee"), flexion(addon, "right_knee")) == ([-180, 180], [-180, 45])


def test_the_saved_file_is_what_the_command_line_reads(addon, tmp_path):
    path = tmp_path / "stiff.json"
    addon.limits.left_hip.flexion_max, addon.limits.right_knee.flexion_lock = radians(50), True
    edited = read_limits(addon.limits)
    bpy.ops.kinesolve.save_limits(filepath=str(path))
    assert load_limits(path).upper == pytest.approx(edited.upper)
    bpy.ops.kinesolve.limits_preset(preset="none")
    bpy.ops.kinesolve.load_limits(filepath=str(path))
    assert read_limits(addon.limits).upper == pytest.approx(edited.upper)
    assert addon.limits.right_knee.flexion_lock


def test_a_bad_file_changes_nothing(addon, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps({"joints": {"left_knee": {"flexion": [0, 5]}, "tail": {}}}))
    with pytest.raises(RuntimeError, match="unknown joint 'tail'"):
        bpy.ops.kinesolve.load_limits(filepath=str(tmp_path / "bad.json"))
    assert matches(addon.limits, "anatomical")


def test_the_blend_stores_every_limit_and_a_version(addon, tmp_path):
    addon.limits.left_knee.flexion_max = radians(45)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    reopened = bpy.context.scene.kinesolve
    assert (flexion(reopened, "left_knee")[1], reopened.format_version) == (45, FORMAT_VERSION)
    assert reopened.limits.head.is_property_set("rotation_max")
