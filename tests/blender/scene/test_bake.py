from dataclasses import replace

import bpy
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import to_angles
from kinesolve.addon.body.hands.joints import FINGER_JOINTS
from kinesolve.addon.body.mesh import builtin_mesh, skin
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON, JOINTS, PARENTS
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.addon.scene.animation.keys import bone_channel, new_action
from kinesolve.addon.scene.animation.posing import read_motion
from kinesolve.addon.scene.animation.timeline import frame_rate
from kinesolve.addon.scene.apply import apply_solution
from kinesolve.addon.scene.body.armature import bodies, skins_of
from kinesolve.addon.scene.compat import action_of, assign_action, curves_of
from kinesolve.addon.scene.context import select_only, set_mode
from kinesolve.addon.scene.options import BakeOptions

TENTH_OF_A_MILLIMETRE = 1e-4
CHILD = DEFAULT_SKELETON.scaled(np.linspace(0.6, 0.8, len(JOINTS)))


def farthest(a, b):
    return np.linalg.norm(a - b, axis=-1).max()


@pytest.mark.parametrize("skeleton", [DEFAULT_SKELETON, CHILD])
def test_posed_bones_match_the_solvers_joints(make_solution, posed_joints, skeleton):
    solution = make_solution(skeleton=skeleton)
    body = apply_solution(bpy.context, solution)
    assert farthest(posed_joints(body, range(1, 31)), solution.motion.joints) < TENTH_OF_A_MILLIMETRE


def test_the_armature_is_smpls_and_its_skin_is_the_models(scene, make_solution):
    solution = make_solution()
    body = apply_solution(bpy.context, solution)
    scene.frame_set(12)
    bones = [body.pose.bones[name] for name in JOINTS]
    assert [JOINTS.index(bone.parent.name) if bone.parent else -1 for bone in bones] == list(PARENTS)
    turns = np.array([bone.rotation_quaternion for bone in bones])
    assert rot.angle_between(turns[1:], solution.motion.rotations[11, 1:]).max() < 1e-5
    mesh = skins_of(body)[0].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    vertices = np.array([vertex.co for vertex in mesh.vertices])
    assert farthest(vertices, skin(builtin_mesh(), solution.motion[11:12])[0]) < TENTH_OF_A_MILLIMETRE
    assert all(face.use_smooth for face in mesh.polygons)


def test_keys_are_quaternions_and_root_location_with_continuous_signs(make_solution):
    solution = make_solution()
    signs = np.random.default_rng(1).choice([-1, 1], (30, 24, 1))
    flipping = replace(solution.motion, rotations=solution.motion.rotations * signs)
    curves = curves_of(action_of(apply_solution(bpy.context, replace(solution, motion=flipping))))
    assert len(curves) == 3 + 4 * len(JOINTS + FINGER_JOINTS)
    for curve in curves:
        assert np.abs(np.diff([key.co.y for key in curve.keyframe_points])).max(initial=0) < 0.3


def test_resampled_keys_respect_the_limits(scene, make_solution):
    solution = make_solution(frames=12, fps=4.0, swing=3.0)
    angles = to_angles(read_motion(apply_solution(bpy.context, solution)).rotations[:, 1:])
    assert len(angles) == 83
    assert np.all((angles > solution.limits.lower - 1e-5) & (angles < solution.limits.upper + 1e-5))


def test_a_scene_with_a_fractional_rate_keeps_the_takes_timing(scene, make_solution, posed_joints):
    scene.render.fps, scene.render.fps_base, scene.frame_start = 24, 1.001, 100
    body = apply_solution(bpy.context, make_solution(frames=241, fps=120.0))
    assert (scene.frame_start, scene.frame_end) == (100, 147)
    assert posed_joints(body, [147])[0, 0, 0] == pytest.approx(47 * 1.001 / 24, abs=1e-5)


@pytest.mark.parametrize("fps", [59.94, 120.0, 12.5])
def test_the_takes_rate_keeps_every_frame(scene, make_solution, fps):
    body = apply_solution(bpy.context, make_solution(frames=500, fps=fps), bake_options=BakeOptions(bake_rate="take"))
    assert frame_rate(scene) == pytest.approx(fps)
    assert len(read_motion(body)) == 500


def test_a_centimetre_scene_gets_a_body_of_true_size(scene, make_solution, posed_joints):
    scene.unit_settings.scale_length = 0.01
    solution = make_solution()
    body = apply_solution(bpy.context, solution)
    assert farthest(posed_joints(body, [9]) / 100, solution.motion.joints[8]) < TENTH_OF_A_MILLIMETRE


def test_a_second_bake_keeps_the_first_action_through_saving(scene, make_solution, tmp_path):
    body = apply_solution(bpy.context, make_solution())
    body.name = "Renamed"
    assert apply_solution(bpy.context, make_solution(frames=20), body=body) == body
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "two.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "two.blend"))
    assert sorted(action.frame_range[1] for action in bpy.data.actions) == [20, 30]


def test_another_performer_gets_another_body(scene, make_solution, posed_joints):
    adult, child = make_solution(), make_solution(frames=10, skeleton=CHILD)
    first = apply_solution(bpy.context, adult)
    second = apply_solution(bpy.context, child, body=first)
    assert len(bodies(scene)) == 2
    assert scene.frame_end == 30
    assert farthest(posed_joints(first, [5]), adult.motion.joints[4]) < TENTH_OF_A_MILLIMETRE
    assert farthest(posed_joints(second, [5]), child.motion.joints[4]) < TENTH_OF_A_MILLIMETRE


def test_rolled_bones_and_euler_modes_do_not_spoil_a_bake(make_solution, posed_joints):
    solution = make_solution()
    body = apply_solution(bpy.context, solution)
    select_only(bpy.context, [body])
    set_mode(bpy.context, "EDIT")
    for bone in body.data.edit_bones:
        bone.tail.x += 0.1
        bone.roll = 1.0
    set_mode(bpy.context, "POSE")
    body.pose.bones["left_knee"].rotation_mode = "XYZ"
    assert apply_solution(bpy.context, solution, body=body) == body
    assert farthest(posed_joints(body, [7]), solution.motion.joints[6]) < TENTH_OF_A_MILLIMETRE
    assert farthest(read_motion(body).joints, solution.motion.joints) < TENTH_OF_A_MILLIMETRE


@pytest.mark.parametrize("mode", ["EDIT", "SCULPT", "OBJECT"])
def test_mode_and_selection_are_kept(make_solution, mode):
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    set_mode(bpy.context, mode)
    apply_solution(bpy.context, make_solution())
    assert (bpy.context.object, cube.mode, bpy.context.selected_objects) == (cube, mode, [cube])


@pytest.mark.parametrize(
    ("mode", "kind", "size"), [("ZXY", "rotation_euler", 3), ("AXIS_ANGLE", "rotation_axis_angle", 4)]
)
def test_sparse_keys_in_other_rotation_modes_are_read_as_blender_plays_them(
    make_solution, posed_joints, mode, kind, size
):
    body = apply_solution(bpy.context, make_solution())
    for bone in body.pose.bones:
        bone.matrix_basis.identity()
        bone.rotation_mode = mode
    values = np.random.default_rng(2).uniform(0.2, 1, (2, size))
    assign_action(body, new_action("by hand", [bone_channel("left_hip", kind, values)], np.array([1, 9])))
    assert farthest(read_motion(body).joints, posed_joints(body, range(1, 10))) < TENTH_OF_A_MILLIMETRE


def test_a_script_may_have_just_removed_the_selected_object(scene, make_solution):
    bpy.ops.mesh.primitive_cube_add()
    bpy.data.objects.remove(bpy.context.object)
    assert [apply_solution(bpy.context, make_solution())] == bodies(scene)


def test_a_renamed_bone_is_named(make_solution):
    body = apply_solution(bpy.context, make_solution())
    body.data.bones["head"].name = "skull"
    with pytest.raises(KinesolveError, match="no bone named head"):
        read_motion(body)


def test_contacts_become_markers_beside_the_users_own(scene, make_solution):
    scene.timeline_markers.new("Cut", frame=3)
    options = BakeOptions(contacts=True)
    body = apply_solution(bpy.context, make_solution(frames=90), bake_options=options)
    apply_solution(bpy.context, make_solution(), body=body, bake_options=options)
    markers = sorted((marker.frame, marker.name) for marker in scene.timeline_markers)
    assert markers == [(1, "L down"), (3, "Cut"), (16, "L up, R down")]
