from dataclasses import replace

import bpy
import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.hands.joints import FINGER_JOINTS, INDEX, RING, finger_places, posed_places
from kinesolve.addon.body.hands.poses import pose_rotations
from kinesolve.addon.body.mesh import builtin_mesh
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON
from kinesolve.addon.retarget.options import RetargetOptions
from kinesolve.addon.scene.animation.played_motion import played_motion
from kinesolve.addon.scene.apply import apply_solution
from kinesolve.addon.scene.body.armature import build_body, skins_of
from kinesolve.addon.scene.body.fingers import has_fingers
from kinesolve.addon.scene.compat import curves_of
from kinesolve.addon.scene.export.armature import export
from kinesolve.addon.scene.retarget.apply import retarget
from kinesolve.addon.scene.retarget.importing import import_rig
from kinesolve.benchmarks.fingers.hands import bone_errors, pinch, with_moving_hands
from kinesolve.benchmarks.fingers.rigs import pinch_gap, posed_fingers
from kinesolve.benchmarks.retargeting.rigs import number_bones, open_rig, rigify_human

UNPLANTED = RetargetOptions(plant_feet=False)


@pytest.fixture
def with_fingers(make_solution):
    solution = make_solution(frames=12, swing=0.2)
    return replace(solution, motion=with_moving_hands(solution.motion, 0))


def degrees(a, b):
    return np.degrees(rot.angle_between(a, b)).max()


def test_the_bones_play_the_hands_on_a_body_that_had_none(with_fingers, posed_joints, make_solution):
    old, motion = build_body(builtin_mesh(), "Old"), with_fingers.motion
    assert not has_fingers(apply_solution(bpy.context, replace(make_solution(), default_hand_pose="grip"), body=old))
    old.hide_set(True)
    assert apply_solution(bpy.context, with_fingers, body=old) == old
    old.hide_set(False)
    places = posed_places(motion.hands, finger_places(DEFAULT_SKELETON) - DEFAULT_SKELETON.rest[20:22, None, None])
    wanted = motion.joints[:, 20:22, None, None] + rot.rotate(motion.world_rotations[:, 20:22, None, None], places)
    assert np.abs(posed_joints(old, range(1, 13), FINGER_JOINTS) - wanted[..., :3, :].reshape(12, 30, 3)).max() < 1e-5
    assert degrees(played_motion(old).hands, motion.hands) < 0.01
    old.pose.bones["head"].constraints.new("LIMIT_SCALE")
    assert degrees(played_motion(old).hands, motion.hands) < 0.01
    [skin] = skins_of(old)
    weights = [[member.weight for member in vertex.groups] for vertex in skin.data.vertices]
    assert max(map(len, weights)) == 4 and np.allclose(list(map(sum, weights)), 1, atol=1e-5)


@pytest.mark.parametrize("name", ["out.bvh", "out.fbx", "out.glb", "out.npz", "out.amass.npz"])
def test_exports_carry_the_fingers(with_fingers, tmp_path, name):
    export(bpy.context, apply_solution(bpy.context, with_fingers), tmp_path / name)
    solved = kinesolve.solve(kinesolve.load_take(tmp_path / name), smoothing=0, foot_lock=False).motion
    has_bones = not name.endswith("npz")
    assert bone_errors(solved, with_fingers.motion)[..., :2].max() < 1 + 8 * has_bones
    assert bone_errors(solved, with_fingers.motion).mean() < 0.1 + 5 * has_bones
    assert has_bones or np.load(tmp_path / name)["poses"].shape[1] == (156 if "amass" in name else 72)


def test_a_default_pose_shows_on_the_body_and_a_keyed_one_also_on_the_rig(addon, scene, make_solution, data):
    body = addon.body = apply_solution(bpy.context, replace(make_solution(), default_hand_pose="relaxed"))
    rig = import_rig(bpy.context, data / "rigs/ue_named_male.glb")

    def keyed_fingers():
        return sum(
            "index" in curve.data_path for curve in curves_of(retarget(bpy.context, body, rig, UNPLANTED).action)
        )

    scene.frame_set(1)
    assert degrees(np.array(body.pose.bones["left_ring2"].rotation_quaternion), pose_rotations("relaxed")[10]) < 0.01
    assert played_motion(body).hands is None and not keyed_fingers()
    for frame, pose in ((24, "point"), (10, "fist")):
        scene.frame_set(frame)
        bpy.ops.kinesolve.key_hand_pose(pose=pose, side="left")
    hands = played_motion(body).hands
    for rows, pose in ((np.s_[:4], "relaxed"), (np.s_[9:18], "fist"), (np.s_[23:], "point")):
        assert degrees(hands[rows, :15], pose_rotations(pose)[:15]) < 0.01
    assert degrees(hands[:, 15:], pose_rotations("relaxed")[15:]) < 0.01 and keyed_fingers()


@pytest.mark.parametrize("name", ["ue_named_male.glb", "vrm0_mixamo_named_crimsom.vrm", "numbered", "rigify"])
def test_a_rig_copies_the_fingers_and_keeps_a_pinch(data, make_solution, name):
    file = {"numbered": "AnimationLibrary_Godot_Standard.gltf"}.get(name, name)
    rig = open_rig(rigify_human() if name == "rigify" else data / "rigs" / file)
    if name == "numbered":
        number_bones(rig)
    solution, hands = (
        make_solution(frames=3, fps=24.0, swing=0.2),
        np.vstack([[pose_rotations("point")], pinch(INDEX), pinch(RING)]),
    )
    rotations = solution.motion.rotations.copy()
    rotations[:, 22:] = rot.IDENTITY
    motion = replace(solution.motion, rotations=rotations, hands=hands)
    result = retarget(bpy.context, apply_solution(bpy.context, replace(solution, motion=motion)), rig, UNPLANTED)
    assert name != "rigify" or not any("DEF-f_" in curve.data_path for curve in curves_of(result.action))
    for side, word in enumerate(("left", "right")):
        bpy.context.scene.frame_set(1)
        fingers = posed_fingers(rig, result.bone_map, word)
        wanted = rot.rotate(motion.world_rotations[0, 20 + side], np.diff(posed_places(hands)[0, side], axis=1))
        errors = rot.vector_angle(np.diff([fingers[kind] for kind in range(5)], axis=1), wanted)
        assert np.degrees(errors).max() < 15  # the rig's palm is not quite the body's
        for frame, finger in ((2, INDEX), (3, RING)):
            bpy.context.scene.frame_set(frame)
            assert pinch_gap(posed_fingers(rig, result.bone_map, word), finger) < 0.005


@pytest.mark.parametrize("pose", [None, "flat", "grip"])
def test_a_bone_that_is_mapped_to_the_hand_joint_bends_with_it(data, make_solution, pose):
    solution, rig = make_solution(frames=2, fps=24.0, swing=0.0), open_rig(data / "rigs/ue_named_male.glb")
    rotations = solution.motion.rotations.copy()
    rotations[:, 22] = rot.from_rotvec(np.array([[0, 0, 0], [0, 0, -0.5]]))
    hands = pose and np.array([pose_rotations(pose)] * 2)
    motion = replace(solution.motion, rotations=rotations, hands=hands)
    body = apply_solution(bpy.context, replace(solution, motion=motion))
    retarget(bpy.context, body, rig, UNPLANTED, {"left_hand": "middle_01_l"})
    turns = []
    for frame in (1, 2):
        bpy.context.scene.frame_set(frame)
        turns.append(np.array(rig.pose.bones["middle_01_l"].matrix_basis.to_quaternion()))
    assert degrees(*turns) == pytest.approx(np.degrees(0.5), abs=1)
