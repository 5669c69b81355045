"""Clips, actions of the scene and several people, through the panel's operators."""

import bpy
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.scene.animation.keys import bone_channel, new_action
from kinesolve.addon.scene.body.armature import bodies
from kinesolve.addon.scene.compat import action_of, assign_action
from kinesolve.addon.scene.retarget.source import read_source
from kinesolve.tools.armatures import build_armature
from kinesolve.tools.odd_rigs import odd_rig


def elbow_bend(body):
    joints = read_source(body).motion.joints[-1]
    shoulder, elbow, wrist = (joints[JOINT[f"left_{part}"]] for part in ("shoulder", "elbow", "wrist"))
    return np.degrees(rot.vector_angle(elbow - shoulder, wrist - elbow))


def bend_action(name, degrees):
    turn = rot.from_rotvec(np.radians([[0, -degrees, 0]] * 2))
    return new_action(name, [bone_channel("lowerarm_l", "rotation_quaternion", turn)], np.array([1, 6]))


def test_an_armatures_action_is_a_take_as_it_is_when_it_is_solved(addon, scene):
    rig = build_armature(odd_rig("unreal").tree, "Hero.001")
    bend_action("Nudge", 30)
    assign_action(rig, bend_action("Reach", 80))
    bpy.ops.kinesolve.load_action()
    assert (addon.take.clip, addon.take.clips.keys(), addon.take.frames) == ("Reach", ["Reach", "Nudge"], 6)
    limit = rig.pose.bones["lowerarm_l"].constraints.new("LIMIT_ROTATION")
    limit.owner_space, limit.use_limit_y, limit.min_y = "LOCAL", True, np.radians(-50)
    bpy.ops.kinesolve.solve()
    assert elbow_bend(addon.body) == pytest.approx(50, abs=1)
    addon.load.clip = "Nudge"
    bpy.ops.kinesolve.solve()
    assert elbow_bend(addon.body) == pytest.approx(30, abs=1)
    assert (len(bodies(scene)), action_of(addon.body).name, action_of(rig).name) == (1, "Hero_001_Nudge", "Reach")
    rig.name = "Villain"
    with pytest.raises(RuntimeError, match=r"Hero\.001: is not in this scene"):
        bpy.ops.kinesolve.solve()


def test_solve_all_gives_each_a_body_and_one_can_be_solved_again_in_that_space(addon, data, scene):
    bpy.ops.kinesolve.load_take(filepath=str(data / "takes/optical/art_two_people.c3d"), last_frame=40)
    bpy.ops.kinesolve.solve_all()
    first, second = bodies(scene)
    assert (first.name, second.name) == ("art_two_people_Human1", "art_two_people_Human2")
    before, actions = read_source(first), (action_of(first), action_of(second))
    assert np.array_equal(before.others[0].joints, read_source(second).motion.joints)
    bpy.ops.kinesolve.solve()
    assert (bodies(scene), action_of(second)) == ([first, second], actions[1])
    assert action_of(first) != actions[0]
    assert np.abs(read_source(first).motion.root - before.motion.root).max() < 0.01
    assert len(read_source(first).others) == 1
