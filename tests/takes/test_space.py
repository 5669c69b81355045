"""Units, up and handedness: worked out from the body, reported, and overridden."""

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.takes.interpret.coordinates.axes import TO_Z_UP
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.tools.format_examples.optical import write_c3d
from kinesolve.tools.format_examples.points import keypoints
from kinesolve.tools.samples.points import PLUG_IN_GAIT


@pytest.fixture
def saved(tmp_path):
    def save(points):
        np.save(tmp_path / "pose.npy", points)
        return tmp_path / "pose.npy"

    return save


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("up", "scale", "units"), [("z", 1000, "mm"), ("y", 100, "cm"), ("y-down", 1, "m")])
def test_layout_units_and_up_come_from_the_body(layout, up, scale, units, saved, load):
    world = keypoints(layout)
    take = load(saved(scale * world @ TO_Z_UP[up]))
    assert (take.layout, take.units, take.camera_space) == (layout, units, up == "y-down")
    np.testing.assert_allclose(take.positions, world, atol=1e-9)


@pytest.mark.parametrize("layout", ["h36m-17", "coco-17", "smpl-24"])
def test_a_mirror_is_undone_and_never_silently(layout, saved, load):
    world = keypoints(layout)
    path = saved(world * [1, -1, 1])
    np.testing.assert_allclose(load(path).positions, world)
    assert any("left-handed" in warning for warning in load(path).warnings)
    np.testing.assert_allclose(load(path, handedness="right").positions, world * [1, -1, 1])


def test_normalised_units_become_a_human_size(saved, load):
    take = load(saved(0.37 * keypoints("h36m-17")))
    assert take.units == "normalised"
    assert np.nanmax(take.positions) == pytest.approx(keypoints("h36m-17").max(), rel=0.1)


@pytest.mark.parametrize("aspect", [16 / 9, 9 / 16])
def test_image_landmarks_get_their_proportions_back(aspect, saved, load):
    world = rot.rotate(rot.about_z(0.6), keypoints("mediapipe-33", centred=True))
    image = world @ TO_Z_UP["y-down"] / [3 * aspect, 3, 3 * aspect] + [0.5, 0.5, 0]
    take = load(saved(image))
    assert (take.units, take.camera_space, take.hip_centred) == ("image", True, True)
    limbs = [points[:, [13, 15, 25, 27]] - points[:, [11, 13, 23, 25]] for points in (take.positions, world)]
    assert np.degrees(rot.vector_angle(*limbs).mean()) < 5
    assert load(saved(world @ TO_Z_UP["y-down"])).units == "m"


@pytest.mark.parametrize("heading", [0, 90, 180, 270])
@pytest.mark.parametrize("bed", [0.0, 0.6])
def test_someone_who_lies_throughout_stays_lying(heading, bed, example, load, tmp_path):
    standing = example("c3d").positions[:3]
    turn = rot.multiply(rot.about_z(np.radians(heading)), rot.Y_UP_TO_Z_UP)
    lying = rot.rotate(turn, standing - standing.mean(axis=(0, 1)))
    lying[..., 2] += bed + 0.02 - lying[..., 2].min()
    take = load(write_c3d(tmp_path / "lying.c3d", list(PLUG_IN_GAIT), lying))
    np.testing.assert_allclose(take.positions, lying, atol=1e-6)


def test_a_y_up_c3d_is_stood_up(example, load, tmp_path):
    world = example("c3d").positions
    take = load(write_c3d(tmp_path / "take.c3d", list(PLUG_IN_GAIT), world @ TO_Z_UP["y"]))
    np.testing.assert_allclose(take.positions, world, atol=1e-6)


def test_a_stated_unit_that_no_body_fits_is_overruled_aloud(example, load, tmp_path):
    take = load(write_c3d(tmp_path / "take.c3d", list(PLUG_IN_GAIT), example("c3d").positions / 1000))
    assert take.units == "m"
    assert any("--units" in warning for warning in take.warnings)


def test_units_and_up_can_be_overridden(example, load):
    truth = example("c3d")
    take = load(truth.path, units="cm", up="y")
    np.testing.assert_allclose(take.positions, 10 * truth.positions @ TO_Z_UP["y"].T, atol=1e-5)
    assert take.assumptions["up"] == "Y up (given)"


def test_poses_can_be_mirrored(example, load):
    plain, mirrored = load(example("amass").path), load(example("amass").path, handedness="left")
    left, right = (plain.labels.index(f"{side}_wrist") for side in ("left", "right"))
    np.testing.assert_allclose(mirrored.positions[:, left], plain.positions[:, right] * [1, -1, 1], atol=1e-9)


def test_a_wrong_layout_or_count_is_named(saved, load, refusal):
    assert any("out of proportion" in w for w in load(saved(keypoints("coco-17")), layout="h36m-17").warnings)
    path = saved(np.concatenate([keypoints("coco-17"), keypoints("coco-17")[:, :3]], axis=1))
    assert "--layout" in refusal(path)
    assert load(path, layout="coco-17").labels == LAYOUTS["coco-17"]
    assert "2D keypoints" in refusal(saved(keypoints("coco-17")[..., :2]))
