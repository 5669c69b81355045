from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.mesh import builtin_mesh
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.core.errors import SolveError
from kinesolve.addon.solvers.network import WEIGHTS
from kinesolve.addon.solvers.rbm.bodies import BODIES, BODY, BONES, INPUTS, LAYOUTS
from kinesolve.addon.solvers.rbm.features import normalise
from kinesolve.addon.solvers.rbm.plates import builtin_plates, plate_offsets
from kinesolve.addon.solvers.rbm.predict import load_network, predict
from kinesolve.addon.takes.vocabulary import RIGID_BODIES
from kinesolve.benchmarks.rbm.trials import virtual_plates, without_network


def test_the_solver_knows_every_body_that_the_readers_name():
    assert set(BODIES) == set(RIGID_BODIES)


def test_plates_ride_on_their_bones(truth):
    plates = virtual_plates(truth)
    rigid = truth.points(BONES, plate_offsets(truth.skeleton))
    assert np.linalg.norm(plates.positions - rigid, axis=-1)[:, :INPUTS].max() < 0.01
    assert np.degrees(rot.angle_between(plates.orientations, truth.world_rotations[:, BONES])[:, :INPUTS]).mean() < 2


def test_a_plate_stands_off_the_skin_along_the_normal():
    mesh, plates = builtin_mesh(), builtin_plates()
    lift = plate_offsets(mesh.skeleton) + mesh.skeleton.rest[BONES] - mesh.vertices[plates.vertices[plates.centres]]
    assert np.allclose(np.linalg.norm(lift, axis=1), 0.0095)
    assert lift[BODY["chest"], 2] > 0.005 > -0.005 > lift[BODY["pelvis"], 2]
    assert lift[BODY["right_hand"], 1] > 0.009


def test_features_ignore_place_heading_and_quaternion_signs(truth):
    plates, moved = virtual_plates(truth), virtual_plates(truth.moved(rot.about_z(2.5), np.array([40.0, -7.0, 3.0])))
    flipped = replace(moved, orientations=-moved.orientations)
    assert np.allclose(normalise(plates).features, normalise(flipped).features, atol=1e-3)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_network_serves_every_layout(layout, truth):
    plates = virtual_plates(truth).only(LAYOUTS[layout])
    found = position_error(predict(load_network(None), plates).joints, truth.joints)
    assert found < (0.06 if layout == "E" else 0.035)
    assert found < 0.7 * position_error(without_network(plates, 1.0).joints, truth.joints)


@pytest.mark.parametrize("lost", [("left_forearm",), ("chest",), ("chest", "head")])
def test_the_network_survives_lost_bodies(lost, truth):
    kept = np.ones((len(truth), len(BODIES)), bool)
    kept[50 : 90 if len(lost) == 1 else 53, [BODY[name] for name in lost]] = False
    motion = predict(load_network(None), virtual_plates(truth).only(LAYOUTS["ALL"]).where(kept))
    assert position_error(motion.joints[50:90], truth.joints[50:90]) < 0.045


def test_a_long_take_has_no_seam_where_it_is_cut(truth):
    there_and_back = np.pad(np.arange(0, len(truth), 2), (0, 1400), mode="reflect")
    plates = replace(virtual_plates(truth).only(LAYOUTS["D"])[there_and_back], fps=15.0)
    whole, uncut = (predict(load_network(None), part).rotations for part in (plates, plates[1100:]))
    assert rot.angle_between(whole[1200:], uncut[100:]).max() < 1e-4


def test_the_weights_are_small():
    assert (WEIGHTS / "rbm.onnx").stat().st_size <= 10e6


def test_a_file_that_is_no_network_is_refused(tmp_path):
    (tmp_path / "mine.onnx").write_text("not a network")
    with pytest.raises(SolveError, match=r"mine\.onnx.*RBM Weights"):
        load_network(str(tmp_path / "mine.onnx"))
