import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.mesh import builtin_mesh, skin
from kinesolve.addon.body.motion import Motion
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON, JOINT, JOINTS
from kinesolve.tools.contact_sheet import contact_sheet
from PIL import Image


def build(seed):
    factors = np.random.default_rng(seed).uniform(0.8, 1.25, len(JOINTS))
    pairs = [JOINT[name.replace("right", "left")] for name in JOINTS]
    return DEFAULT_SKELETON.scaled(factors[pairs] * (0.6, 1.0, 1.15)[seed % 3])


def normals(mesh):
    corners = mesh.vertices[mesh.faces]
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2


def test_every_joint_has_flesh_and_no_vertex_more_than_four_bones():
    weights = builtin_mesh().weights
    assert np.allclose(weights.sum(axis=1), 1)
    assert weights.min() >= 0
    assert (weights > 0).sum(axis=1).max() <= 4
    assert weights.max(axis=0).min() > 0.3


def test_faces_point_outwards_round_a_human_volume():
    mesh = builtin_mesh()
    litres = 1000 * np.sum(normals(mesh) * mesh.vertices[mesh.faces].mean(axis=1)) / 3
    assert 50 < litres < 80


def test_the_palms_face_down_with_the_thumbs_forward():
    mesh = builtin_mesh()
    fingers = mesh.vertices[mesh.weights[:, JOINT["left_hand"]] > 0.9]
    palm = mesh.vertices[mesh.weights[:, JOINT["left_wrist"]] > 0.9] - mesh.skeleton.rest[JOINT["left_wrist"]]
    assert np.ptp(fingers[:, 2]) > 1.5 * np.ptp(fingers[:, 1])
    assert palm[:, 2].max() > -1.3 * palm[:, 2].min()


@pytest.mark.parametrize("seed", range(6))
def test_the_mesh_follows_other_builds_without_folds(seed):
    skeleton = build(seed)
    mesh = builtin_mesh(skeleton)
    assert mesh.vertices[:, 1].min() == pytest.approx(skeleton.floor, abs=0.004)
    assert np.ptp(mesh.vertices[:, 1]) == pytest.approx(skeleton.height, abs=0.01)
    assert np.percentile(rot.vector_angle(normals(mesh), normals(builtin_mesh())), 99.9) < np.radians(35)
    for name in ("left_elbow", "right_wrist", "left_knee"):
        crease = mesh.vertices[np.abs(mesh.weights[:, JOINT[name]] - 0.5) < 0.25]
        ring = crease[np.linalg.norm(crease - skeleton.rest[JOINT[name]], axis=1) < 0.08 * skeleton.size]
        assert np.linalg.norm(ring.mean(axis=0) - skeleton.rest[JOINT[name]]) < 0.035


def test_skin_moves_with_its_bone(wave):
    motion, mesh = wave(frames=3), builtin_mesh()
    head = np.flatnonzero(mesh.weights[:, JOINT["head"]] == 1)
    expected = motion.points(np.full(len(head), JOINT["head"]), mesh.vertices[head] - mesh.skeleton.rest[JOINT["head"]])
    assert np.allclose(skin(mesh, motion)[:, head], expected)


def test_a_contact_sheet_from_the_front_shows_the_left_side_on_the_right(tmp_path):
    rotations = np.tile(rot.IDENTITY, (1, len(JOINTS), 1))
    rotations[:, 0] = rot.multiply(rot.about_z(2.0), rot.Y_UP_TO_Z_UP)
    contact_sheet(Motion(DEFAULT_SKELETON, rotations, np.array([[3, 1, 0.95]]), 30), tmp_path / "sheet.png")
    front = np.array(Image.open(tmp_path / "sheet.png"), dtype=int)[:300]
    orange = np.nonzero(front[..., 0] > front[..., 2] + 50)[1]
    assert len(orange) > 500
    assert orange.min() >= front.shape[1] / 2 - 2
