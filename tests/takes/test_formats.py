"""Every format gives back the motion that was written into it, and survives being cut and scrambled."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kinesolve import solve
from kinesolve.addon.core.errors import TakeError
from kinesolve.addon.results import save_npz
from kinesolve.addon.takes.loading import is_take_folder
from kinesolve.tools.format_examples import WRITERS
from kinesolve.tools.format_examples.optical import write_c3d

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", WRITERS)
def test_a_format_gives_back_its_motion(name, example, load, assert_matches):
    truth = example(name)
    take = load(truth.path)
    assert_matches(take, truth)
    assert {"rate", "units", "up", "handedness"} <= take.assumptions.keys()
    assert any("--fps" in warning for warning in take.warnings) == (truth.fps is None)
    assert truth.fps in (None, take.fps)


@pytest.mark.parametrize("name", ["c3d", "trc", "bsor", "wham", "videopose3d", "amass", "mmpose", "motive_bodies"])
def test_the_content_decides_not_the_name(name, example, load, assert_matches, tmp_path):
    assert_matches(load(shutil.copy(example(name).path, tmp_path / "take.bvh")), example(name))


def test_an_easymocap_folder_is_one_take(example, load, assert_matches):
    truth = example("easymocap_keypoints")
    for folder in (truth.path.parent, truth.path.parent.parent):
        assert is_take_folder(folder)
        assert_matches(load(folder), truth)
    assert not is_take_folder(example("mmpose").path.parent)


_PLACE = st.floats(0, 1).map(lambda share: share**3)  # headers are at the start
_JUNK = st.binary(max_size=6) | st.sampled_from(
    [b"\n", b",", b'"', b"-1", b"1e999", b"nan", b"[]", b"null", b"\xff" * 4]
)


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_loads_soundly_or_is_refused_in_one_line(name, example, load, tmp_path):
    whole, path = example(name).path.read_bytes(), tmp_path / f"damaged{example(name).path.suffix}"

    @settings(max_examples=12)
    @given(st.just(1.0) | st.floats(0, 1), st.lists(st.tuples(_PLACE, st.integers(0, 6), _JUNK), max_size=4))
    def check(kept, edits):
        data = bytearray(whole[: int(kept * len(whole))])
        for place, length, junk in edits:
            at = int(place * len(data))
            data[at : at + (length or len(junk))] = junk
        path.write_bytes(data)
        try:
            take = load(path)
        except TakeError as error:
            assert str(error).startswith(f"{path.name}: ")
            assert "\n" not in str(error)
        else:
            assert take.positions.shape == (len(take), len(set(take.labels)), 3)
            assert np.isfinite(take.positions).any()
            assert not np.isinf(take.positions).any()
            assert take.fps > 0

    check()


def test_our_own_result_comes_back_on_its_own_skeleton(example, load, tmp_path):
    solution = solve(load(example("amass").path), height=1.5)
    save_npz(solution, tmp_path / "result.npz")
    take = load(tmp_path / "result.npz")
    np.testing.assert_allclose(take.motion.joints, solution.motion.joints, atol=1e-5)
    assert (take.fps, take.from_video, take.warnings) == (20, False, ())


def test_a_c3d_of_over_65535_frames_is_whole(load, tmp_path):
    points = np.linspace([[0.1, 0, 1]], [[2.0, 0, 1]], 66_000)
    np.testing.assert_allclose(load(write_c3d(tmp_path / "long.c3d", ["C7"], points)).positions, points, atol=1e-6)


def test_named_world_landmarks_win_over_image_landmarks(example, load, assert_matches, tmp_path):
    def points(frame, scale):
        return [
            {"name": name, **dict(zip("xyz", [scale * v + scale - 1 for v in at], strict=True))}
            for name, at in frame.items()
        ]

    frames = json.loads(example("mediapipe_named").path.read_text())
    poses = [[{"keypoints": points(frame, 300), "keypoints3D": points(frame, 1)}] for frame in frames]
    (tmp_path / "poses.json").write_text(json.dumps(poses))
    assert_matches(load(tmp_path / "poses.json"), example("mediapipe_named"))
