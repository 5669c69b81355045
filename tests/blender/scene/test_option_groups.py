from dataclasses import dataclass

import bpy
import pytest
from kinesolve.addon.core.settings import setting
from kinesolve.addon.scene.properties.option_groups import option_group, read_options, stable_items, write_options


@dataclass(frozen=True)
class Example:
    strength: float = setting(float, 0.2, "Strength", "Help", bounds=(0, 1))
    height: float | None = setting(float, None, "Height", "Help", bounds=(0.5, 2.6))
    frame: int | None = setting(int, None, "Frame", "Help", bounds=(0, 1e12))
    mirrored: bool | None = setting(bool, None, "Mirrored", "Help")
    units: str | None = setting(str, None, "Units", "Help", choices={"m": "Metres", "mm": "Millimetres"})
    model: str | None = setting(str, None, "Model", "Help", is_path=True)


@pytest.fixture
def group(scene):
    cls = option_group("KinesolveExample", Example())
    bpy.utils.register_class(cls)
    bpy.types.Scene.example = bpy.props.PointerProperty(type=cls)
    yield scene.example
    del bpy.types.Scene.example
    bpy.utils.unregister_class(cls)


def test_options_go_there_and_back(group):
    assert read_options(group, Example()) == Example()
    for options in (Example(0.7, 2.6, 0, False, "mm", "/models/smpl.npz"), Example()):
        write_options(group, options)
        assert read_options(group, Example()) == options


def test_setting_a_value_ends_automatic(group):
    group.height = 1.8
    assert read_options(group, Example()).height == 1.8


def test_a_path_relative_to_the_blend_is_resolved(group, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    group.model = "//smpl.npz"
    assert read_options(group, Example()).model == str(tmp_path / "smpl.npz")


def test_the_stored_number_of_a_choice_never_changes():
    assert stable_items([("new", "", ""), ("kinepose", "", "")])[1][3] == 6254534
