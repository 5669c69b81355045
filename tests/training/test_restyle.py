from dataclasses import replace

import pytest
import torch
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.tools.samples.source import sample_motion
from kinesolve.training import geometry as geo
from kinesolve.training.augment import Windows
from kinesolve.training.corpus import Clip
from kinesolve.training.restyle import restyled, with_borrowed_arms


@pytest.fixture
def batch():
    torch.manual_seed(0)
    return Windows([Clip("sample", "cmu", sample_motion())]).draw(16, 24, 15.0)


def moved_joints(before, after):
    degrees = geo.angle_between(before.rotations, after.rotations).rad2deg().mean((0, 1))
    return {name for name, joint in JOINT.items() if degrees[joint] > 0.1}


def test_only_the_named_joints_turn_and_they_do_so_smoothly(batch):
    other = restyled(batch, {"head": (5, 5, 5), "wrist": (5, 0, 0)}, 15.0)
    assert moved_joints(batch, other) == {"head", "left_wrist", "right_wrist"}
    turns = geo.multiply(geo.inverse(batch.rotations), other.rotations)[:, :, JOINT["head"]]
    assert geo.angle_between(turns[:, 1:], turns[:, :-1]).mean() < 0.2 * geo.to_rotvec(turns).norm(dim=-1).mean()


def test_a_tilted_pelvis_leaves_the_feet_and_the_chests_direction(batch):
    other = restyled(batch, {"pelvis": (8, 0, 0)}, 15.0)
    assert moved_joints(batch, other) == {"pelvis", "spine1", "left_hip", "right_hip"}
    assert (other.joints - batch.joints)[:, :, JOINT["left_foot"]].norm(dim=-1).max() < 0.003
    assert geo.angle_between(other.world_rotations, batch.world_rotations)[:, :, JOINT["spine3"]].max() < 1e-3


def test_arms_are_borrowed_only_from_whole_windows(batch):
    valid = batch.valid.clone()
    valid[0, 10:] = False
    other = with_borrowed_arms(replace(batch, valid=valid), 1.0)
    assert {name.split("_")[1] for name in moved_joints(batch, other)} == {"collar", "shoulder", "elbow", "wrist"}
    assert torch.equal(other.rotations[1], batch.rotations[1])
    assert torch.equal(other.rotations[2, :, JOINT["left_elbow"]], batch.rotations[1, :, JOINT["left_elbow"]])
