import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from kinesolve.addon.batch.options import load_settings
from kinesolve.addon.body.limits import preset
from kinesolve.addon.cli import main
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.addon.samples import SAMPLES
from kinesolve.addon.scene.body.armature import bodies
from kinesolve.addon.scene.options import HeatmapOptions
from kinesolve.addon.scene.properties.limits import read_limits, write_limits
from kinesolve.addon.scene.render.camera import add_corner_legend, add_follow_camera
from kinesolve.addon.scene.render.output import write_render

TAKE = SAMPLES["markers"][1]


def solve(out, *flags):
    return main(["solve", str(TAKE), "--out", str(out), "--last-frame", "11", *map(str, flags)])


def pixels(path):
    image = bpy.data.images.load(str(path))
    return np.array(image.pixels).reshape(image.size[1], image.size[0], 4)[..., :3]


def in_view(scene, points):
    """Where points (N, 3) are in the picture, from 0 to 1."""
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    return np.array([world_to_camera_view(scene, scene.camera, Vector(point))[:2] for point in points])


def test_exports_and_a_film(tmp_path, posed_joints):
    out = tmp_path / "take #1 {blend_name}"
    film = ["--render", "--resolution-x", 97, "--render-fps", 10]
    assert solve(out, "--export", "npz,blend,bvh,fbx,glb", *film) == 0
    assert {path.suffix for path in out.glob("markers.*")} == {
        ".npz",
        ".json",
        ".blend",
        ".bvh",
        ".fbx",
        ".glb",
        ".mp4",
    }
    clip = bpy.data.movieclips.load(str(out / "markers.mp4"))
    assert (tuple(clip.size), clip.frame_duration) == ((96, 54), 2)
    bpy.ops.wm.open_mainfile(filepath=str(out / "markers.blend"))
    (body,) = bodies(bpy.context.scene)
    np.testing.assert_allclose(posed_joints(body, range(1, 13)), np.load(out / "markers.npz")["joints"], atol=1e-4)


@pytest.mark.parametrize("render_format", ["mp4", "png"])
def test_a_render_that_was_cut_off_is_an_error(scene, tmp_path, render_format):
    def cut_off(*_):
        last = max(folder.iterdir())
        last.write_bytes(last.read_bytes()[:-20])

    folder = Path(bpy.app.tempdir, "render")
    shutil.rmtree(folder, ignore_errors=True)
    bpy.ops.object.camera_add()
    scene.camera, scene.frame_end, scene.render.engine = bpy.context.object, 2, "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 16
    scene.cycles.samples, scene.cycles.use_denoising = 1, False
    bpy.app.handlers.render_complete.append(cut_off)
    with pytest.raises(KinesolveError, match="cut off"):
        write_render(scene, render_format, tmp_path / "walk", lambda share: None)
    assert not any(tmp_path.iterdir())


def test_a_template_gives_the_look_and_is_only_read(tmp_path, scene):
    scene.world = bpy.data.worlds.new("Red")
    scene.world.color, scene.view_settings.view_transform = (1, 0, 0), "Standard"
    scene.render.engine, scene.render.fps = "BLENDER_WORKBENCH", 10
    scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = 160, 120, 50
    template = tmp_path / "studio.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(template), copy=True)
    before = template.read_bytes()
    assert solve(tmp_path / "out", "--render", "--render-format", "png", "--template", template) == 0
    frames = sorted((tmp_path / "out" / "markers.frames").iterdir())
    assert [frame.name for frame in frames] == ["00001.png", "00002.png"]
    picture = pixels(frames[0])
    covered = np.abs(picture - [1, 0, 0]).max(axis=-1) > 0.2
    assert covered.shape == (60, 80) and not covered[:, :10].any()
    assert covered[:, 30:50].any(axis=1).mean() > 0.6  # the body
    assert covered[5:25, 72:76].all()  # the legend
    assert template.read_bytes() == before


def test_a_rig_goes_out_in_its_own_format(tmp_path, data):
    assert solve(tmp_path, "--retarget", data / "rigs" / "ue_named_male.glb") == 0
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "markers.glb"))
    (rig,) = (obj for obj in bpy.data.objects if obj.type == "ARMATURE")
    assert "thigh_l" in rig.data.bones and rig.animation_data.action


@pytest.mark.parametrize("size", [(160, 90), (90, 160)])
def test_the_camera_keeps_a_runner_and_the_legend_in_view(scene, make_solution, size):
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.frame_end = 30
    tracks = make_solution().motion.joints + np.arange(30)[:, None, None] * [0.2, 0, 0]
    add_follow_camera(scene, tracks, heading=1.0)
    add_corner_legend(scene, HeatmapOptions())
    (legend,) = scene.camera.children
    for frame in (1, 15, 30):
        scene.frame_set(frame)
        corners = [legend.matrix_world @ vertex.co for vertex in legend.data.vertices[:6]]
        seen = in_view(scene, [*tracks[frame - 1], *corners])
        assert seen.min() > 0 and seen.max() < 1


def test_the_panel_solves_a_folder_as_its_saved_settings_do(addon, scene, tmp_path, capsys):
    assert not bpy.ops.kinesolve.solve_folder.poll()
    folder = tmp_path / "takes"
    folder.mkdir()
    shutil.copy(TAKE, folder)
    addon.load.last_frame, addon.solve.smoothing, scene.kinesolve_batch.folder = 11, 0.7, str(folder)
    write_limits(addon.limits, preset("athletic"))
    assert bpy.ops.kinesolve.solve_folder() == {"FINISHED"}
    assert scene.kinesolve_batch.outcome == "1 solved" and not scene.objects
    assert np.load(folder / "solved" / "markers.npz")["poses"].shape == (12, 72)

    path = tmp_path / "settings.json"
    bpy.ops.kinesolve.save_settings(filepath=str(path))
    assert load_settings(path).solve.smoothing == 0.7
    assert main(["solve", str(folder), "--out", str(folder / "solved"), "--settings", str(path)]) == 0
    assert "1 already done" in capsys.readouterr().out

    addon.solve.smoothing = 0
    write_limits(addon.limits, preset("none"))
    bpy.ops.kinesolve.load_settings(filepath=str(path))
    assert addon.solve.smoothing == pytest.approx(0.7)
    np.testing.assert_allclose(read_limits(addon.limits).upper, preset("athletic").upper, atol=1e-5)
