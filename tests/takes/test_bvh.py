import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINTS, PARENTS
from kinesolve.addon.core.errors import TakeError
from kinesolve.addon.takes.loading import load_take
from kinesolve.addon.takes.options import LoadOptions
from kinesolve.addon.takes.parsing.bvh_file import parse_bvh
from kinesolve.addon.takes.take import TakeKind
from kinesolve.tools.samples.source import sample_motion
from scipy.spatial.transform import Rotation

TRUTH = sample_motion()[::6]
Y_UP = rot.inverse(rot.Y_UP_TO_Z_UP)


def bvh_text(order="ZXY", scale=100.0, turn=Y_UP, frames=None):
    """The sample as BVH. `frames` (24, 4) give each bone axes of its own, and so another zero pose."""
    frames = np.tile(rot.IDENTITY, (24, 1)) if frames is None else frames
    motion, visited = TRUTH.moved(turn), []
    above = np.concatenate([[rot.IDENTITY], frames[list(PARENTS[1:])]])
    offsets = rot.rotate(rot.inverse(above), motion.skeleton.offsets) * scale
    local = rot.multiply(rot.multiply(rot.inverse(above), motion.rotations), frames)

    def bone(joint):
        visited.append(joint)
        turns = " ".join(f"{axis}rotation" for axis in order)
        head = f"JOINT {JOINTS[joint]}" if joint else "ROOT pelvis"
        channels = f"3 {turns}" if joint else f"6 Xposition Yposition Zposition {turns}"
        children = "".join(bone(child) for child in range(24) if PARENTS[child] == joint)
        children = children or "End Site\n{\nOFFSET 0 0 0\n}\n"
        return f"{head}\n{{\nOFFSET {' '.join(map(str, offsets[joint]))}\nCHANNELS {channels}\n{children}}}\n"

    tree = bone(0)
    angles = Rotation.from_quat(np.roll(local[:, visited], -1, -1).reshape(-1, 4)).as_euler(order, degrees=True)
    rows = np.column_stack([motion.root * scale, angles.reshape(len(motion), -1)])
    lines = "\n".join(" ".join(f"{value:.4f}" for value in row) for row in rows)
    return f"HIERARCHY\n{tree}MOTION\nFrames: {len(rows)}\nFrame Time: 0.033333\n{lines}\n"


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "take.bvh").write_bytes(text.encode(encoding))
        return load_take(tmp_path / "take.bvh", LoadOptions(**options))

    return read


def miss(take):
    return np.linalg.norm(take.positions - TRUTH.joints[: len(take)], axis=-1)


@pytest.mark.parametrize(
    ("order", "scale", "turn"), [("ZXY", 100, Y_UP), ("XYZ", 1, rot.IDENTITY), ("YXZ", 1 / 0.0254, Y_UP)]
)
def test_channel_orders_units_and_up_axes_give_the_same_body(load, order, scale, turn):
    take = load(bvh_text(order, scale, turn))
    assert (take.kind, take.format, take.fps) == (TakeKind.POSES, "BVH", 30)
    assert miss(take)[:, [1, 2, 4, 5, 7, 8]].max() < 1e-4
    assert miss(take).max() < 0.02  # the trunk takes SMPL's proportions
    assert np.degrees(rot.angle_between(take.motion.world_rotations, TRUTH.world_rotations)).mean() < 3


def test_splayed_legs_and_hanging_arms_in_the_zero_pose_are_undone(load):
    turns = np.zeros((24, 3))
    turns[[1, 4, 7, 10], 2], turns[[2, 5, 8, 11], 2] = -0.35, 0.35
    turns[[16, 18, 20, 22], 2], turns[[17, 19, 21, 23], 2] = 0.8, -0.8
    take = load(bvh_text(frames=rot.from_rotvec(turns)))
    assert miss(take).max() < 0.02
    assert np.degrees(rot.angle_between(take.motion.world_rotations, TRUTH.world_rotations)).mean() < 4


def test_a_zero_pose_of_no_human_shape_is_measured_on_the_motion(load):
    assert miss(load(bvh_text(frames=rot.from_rotvec(np.random.default_rng(0).normal(size=(24, 3)))))).mean() < 0.025


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("\n", "\r\n", "utf-16"),
        ("\n{", " {", "utf-8-sig"),
        (".", ",", "utf-8"),
        ("Frames: 60", "Frames: 99999999999", "utf-8"),
    ],
)
def test_the_habits_of_exporters_are_read(load, old, new, encoding):
    take = load(bvh_text().replace(old, new), encoding)
    assert len(take) == 60 and miss(take).max() < 0.02


def test_a_cut_row_is_dropped_a_bad_one_is_a_gap_and_a_missing_rate_can_be_given(load):
    lines = bvh_text().replace("0.033333", "0").splitlines()
    lines[-10] = " ".join(["nan"] * 75)
    take = load("\n".join(lines)[:-100], fps=50.0)
    assert (len(take), take.fps) == (59, 50)
    assert np.flatnonzero(np.isnan(miss(take)).any(axis=1)).tolist() == [50]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("MOTION", "", "no MOTION"),
        ("}\nMOTION", "MOTION", "braces"),
        ("CHANNELS 6", "CHANNELS 5", "channels of pelvis"),
        ("OFFSET 0 0 0", "OFFSET 0 nan 0", "offset"),
        ("0.033333\n", "0.033333\n1 2 3\n", "frame 0 has 3 values"),
    ],
)
def test_damage_is_named(load, old, new, cause):
    with pytest.raises(TakeError, match=f"^take.bvh: .*{cause}"):
        load(bvh_text().replace(old, new))


def test_a_skeleton_that_is_no_person_is_refused(load):
    with pytest.raises(TakeError, match="biped"):
        load(
            "HIERARCHY\nROOT camera\n{\nOFFSET 0 0 0\nCHANNELS 1 Xposition\n}\nMOTION\nFrames: 1\nFrame Time: 0.1\n1\n"
        )


TEXT = bvh_text()[:8000]


@given(st.integers(0, len(TEXT)), st.integers(0, 200), st.text("{}\n 0-e.JOINT:", max_size=6))
def test_any_damage_gives_a_performance_or_a_take_error(at, length, insert):
    try:
        assert len(parse_bvh((TEXT[:at] + insert + TEXT[at + length :]).encode())) > 0
    except TakeError as error:
        assert "BVH" in str(error)


def test_position_channels_that_are_relative_to_the_offsets(data):
    take = load_take(data / "rigs" / "makehuman_tpose.bvh")
    assert 1.6 < take.motion.skeleton.height < 1.85
    assert take.positions[0, 20, 0] - take.positions[0, 21, 0] > 1.2  # the one frame is a T-pose
