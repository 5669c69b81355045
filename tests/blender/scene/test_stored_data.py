from dataclasses import dataclass, replace
from pathlib import Path

import bpy
import numpy as np
import pytest
from kinesolve.addon.body.limits import preset
from kinesolve.addon.core.settings import setting
from kinesolve.addon.scene.apply import apply_solution
from kinesolve.addon.scene.body.performers import assign_performer, body_sized_to, performer_of, read_performer
from kinesolve.addon.scene.heatmap.display import grey_reason
from kinesolve.addon.scene.properties.access import was_loaded_with
from kinesolve.addon.scene.properties.versions import later_release_warning
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.addon.takes.options import LoadOptions

RELEASED = (
    "LoadOptions(fps=None, force_fps=False, person=None, first_frame={first}, last_frame=None, units={units!r}, "
    "up=None, handedness=None, layout=None, aspect=None, tracks=None, names={names!r})"
)
ODD_NAMES = {"it's }) 1 odd" * 9: "LASI", "Łódź": ""}


@dataclass(frozen=True)
class LaterLoadOptions(LoadOptions):
    novelty: float = setting(float, 0.5, "Novelty", "An option of a later release")


@pytest.fixture
def body(make_solution):
    return apply_solution(bpy.context, make_solution(3))


@pytest.mark.parametrize(
    ("path", "person", "units", "names", "height", "model"),
    [
        ("/project/walk.c3d", "", None, {}, None, None),
        ("/project/day 1.csv copy/my walk.C3D", "Mr. A B", "mm", ODD_NAMES, 1.62, "/project/smpl (male)/model.npz"),
        ("/project/json frames", "2", None, {}, None, None),
    ],
)
def test_a_body_of_the_first_release_is_found_whatever_options_were_added(
    scene, body, path, person, units, names, height, model
):
    sizing = f"{RELEASED.format(first=None, units=units, names=names)} {height} {model}"
    body["_kinesolve_performer"] = {"format_version": 1, "source": f"{Path(path)} {person}", "sizing": sizing}

    def found(person=person, **changes):
        load = replace(LaterLoadOptions(units=units, names=names), **changes)
        performer = performer_of(Path(path), person, load, SolveOptions(height=height, smpl_model=model))
        return body_sized_to(scene, performer, None)

    assert found() == found(first_frame=9, fps=25.0) == body
    assert found(novelty=0.6) is found(up="y") is found(person="other") is None


def test_a_performer_is_stored_whole(body):
    performer = performer_of(Path("a b.c3d"), "c d", LoadOptions(names=ODD_NAMES, aspect=1.5), SolveOptions(height=1.7))
    assign_performer(body, performer)
    assert read_performer(body) == performer


def test_a_take_of_the_first_release_needs_no_reloading(addon, scene):
    addon.take.loaded_with = RELEASED.format(first=0, units="cm", names=ODD_NAMES)
    options = LaterLoadOptions(first_frame=0, units="cm", names=ODD_NAMES)
    assert was_loaded_with(scene, options)
    assert not was_loaded_with(scene, replace(options, first_frame=None))


def test_records_of_a_later_release_are_named_and_kept(addon, scene, body):
    assert later_release_warning(scene) == ""
    action = body.animation_data.action
    body["_kinesolve_performer"] = {"format_version": 99}
    action.name, action["_kinesolve_solution"] = "dance", {"format_version": 99}
    assign_performer(body, performer_of(Path("walk.c3d"), "", LoadOptions(), SolveOptions()))
    bpy.ops.kinesolve.refresh_heatmap()
    assert "walk, dance" in later_release_warning(scene)
    assert "later release" in grey_reason(body)
    assert body["_kinesolve_performer"]["format_version"] == 99


def test_npz_holds_the_limits_that_the_solve_used(addon, make_solution, tmp_path):
    def exported():
        bpy.ops.kinesolve.export(filepath=str(tmp_path / "out.npz"))
        with np.load(tmp_path / "out.npz") as stored:
            return stored["limits"]

    used, later = preset("athletic"), preset("none")
    body = apply_solution(bpy.context, replace(make_solution(3), limits=used))
    bpy.ops.kinesolve.limits_preset(preset="none")
    np.testing.assert_array_equal(exported(), [used.lower, used.upper])
    del body.animation_data.action["_kinesolve_solution"]["limits"]  # as in an action of the first release
    np.testing.assert_allclose(exported(), [later.lower, later.upper], atol=1e-5)
