import bpy
import pytest
from kinesolve.addon.samples import SAMPLES
from kinesolve.addon.scene.wording import blender_reason, for_panel


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Set Up Axis (--up).", "Set Up Axis."),
        ("Set Engine (--engine cycles) or Units (--units), then solve.", "Set Engine or Units, then solve."),
        ("Give --fps, or --names; try --no-foot-lock.", "Give Frame Rate, or Trackers; try Lock Feet off."),
        ("take--fps (2).c3d: is empty --really", "take--fps (2).c3d: is empty --really"),
    ],
)
def test_the_panel_names_controls(message, shown):
    assert for_panel(message) == shown


def test_an_operators_error_names_the_control(addon):
    with pytest.raises(RuntimeError, match="Frame Rate") as caught:
        bpy.ops.kinesolve.load_take(filepath=str(SAMPLES["markers"][1]), force_fps=True)
    assert "--" not in str(caught.value) + addon.take.problem


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (RuntimeError("Error: ASCII FBX files are not supported.\n"), "ASCII FBX files are not supported"),
        (RuntimeError("Error: Python: Traceback (most recent call last):\nKeyError: 3\nLocation: ops.py:1"), "unknown"),
        (ValueError("could not convert string to float"), "unknown"),
    ],
)
def test_only_blenders_own_reasons_are_shown(error, reason):
    assert blender_reason(error, "unknown") == reason
