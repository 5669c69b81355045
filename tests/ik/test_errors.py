from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.ik.errors import joint_errors
from kinesolve.addon.ik.terms import Orientation, Position

HEAD = JOINT["head"]


@pytest.mark.parametrize("kind", [Position, Orientation])
def test_a_turned_head_shows_its_angle_and_a_shifted_body_shows_none(wave, kind):
    truth, joints = wave(3), np.repeat([0, HEAD], 6)
    offsets, mounts = np.tile(np.concatenate([np.eye(3), -np.eye(3)]) * 0.1, (2, 1)), np.tile(rot.IDENTITY, (12, 1))
    if kind is Position:
        term = Position(joints, offsets, truth.points(joints, offsets), 0.01)
    else:
        term = Orientation(joints, mounts, truth.world_rotations[:, joints], 0.01)
    rotations = truth.rotations.copy()
    rotations[:, HEAD] = rot.multiply(rotations[:, HEAD], rot.about_z(0.2))
    errors = joint_errors(replace(truth, rotations=rotations, root=truth.root + 0.05), [term]).angles
    np.testing.assert_allclose(errors[:, [0, HEAD]], [[0, 0.2]] * 3, atol=0.01)
    assert np.isnan(np.delete(errors, [0, HEAD], axis=1)).all()
