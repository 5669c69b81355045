import numpy as np
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.camera import Camera, Lens
from kinesolve.addon.body.limits import preset
from kinesolve.addon.ik.equations import Stiffness
from kinesolve.addon.ik.optimiser import refine
from kinesolve.addon.ik.terms import Reprojection

JOINTS, OFFSETS = np.arange(24), np.tile([0.03, 0.05, 0.04], (24, 1))


def filmed(motion, sigma=0.001):
    turn = np.tile(rot.from_rotvec(np.array([-0.2, 0.1, 0.15])), (len(motion), 1))
    camera = Camera(Lens(30, 9 / 16), turn, np.tile([1.5, -2.0, 2.0], (len(motion), 1)))
    places = camera.project(motion.points(JOINTS, OFFSETS))
    rays = rot.rotate(camera.rotations[:, None], camera.lens.rays(places))
    return camera, places, Reprojection(JOINTS, OFFSETS, camera.positions, rays, sigma)


def test_a_lens_spans_36_mm_along_the_longer_side():
    right_edge, top_edge = Lens(36, 2).rays(np.array([1.0, 0.5])), Lens(18, 0.5).rays(np.array([0.5, 0.0]))
    assert np.allclose(right_edge, rot.unit(np.array([0.5, 1, 0])))
    assert np.allclose(top_edge, rot.unit(np.array([0.0, 1, 1])))


def test_the_term_pulls_a_body_onto_its_picture(wave):
    truth = wave(frames=8)
    camera, places, term = filmed(truth)
    start = truth.moved(rot.about_z(0.1), np.array([0.3, 0.2, -0.1]))
    solved = refine(start, [term], preset("anatomical"), Stiffness(root=10.0), iterations=12)
    assert np.abs(camera.project(start.points(JOINTS, OFFSETS)) - places).mean() > 0.01
    assert np.abs(camera.project(solved.points(JOINTS, OFFSETS)) - places).mean() < 0.0005


def test_the_error_is_the_distance_across_the_picture(wave):
    truth = wave(frames=4)
    camera, _, term = filmed(truth)
    along = rot.unit(truth.root - camera.positions)
    across = rot.unit(np.cross(along, rot.UP))
    assert abs(term.errors(truth.moved(shift=0.1 * across)).distances.mean() - 0.1) < 0.005
    assert term.errors(truth.moved(shift=0.1 * along)).distances.mean() < 0.02
