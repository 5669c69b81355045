from dataclasses import replace

import numpy as np
import pytest
import torch
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.motion import Motion
from kinesolve.addon.body.skeleton import PARENTS, Skeleton
from kinesolve.addon.solvers.kinest import signals
from kinesolve.addon.solvers.network import Network
from kinesolve.tools.samples.source import sample_motion
from kinesolve.training import geometry as geo
from kinesolve.training.augment import Windows
from kinesolve.training.corpus import Clip
from kinesolve.training.export import export
from kinesolve.training.kinest.losses import angular_velocity, losses
from kinesolve.training.kinest.model import SCANS, SIZES, Size, kinest
from kinesolve.training.kinest.poser import Poser
from kinesolve.training.kinest.sensors import INPUTS, simulate
from kinesolve.training.kinest.ssd import BiSsd, scan

TINY = Size(32, temporal=1, kinematic=1, joint_width=8, joint_state=4, attention_heads=2, feed_forward=32)


@pytest.fixture
def batch():
    torch.manual_seed(0)
    return Windows([Clip("sample", "cmu", sample_motion())]).draw(3, signals.WINDOW, signals.RATE)


@pytest.mark.parametrize("chunk", [1, 4, 8, 24])
@pytest.mark.parametrize("rate", [0.1, 30.0])
def test_the_chunked_scan_is_the_plain_recurrence(chunk, rate):
    torch.manual_seed(0)
    x, decay, (b, c) = torch.randn(2, 24, 3, 5), -rate * torch.rand(2, 24, 3), torch.randn(2, 2, 24, 4)
    state, expected = torch.zeros(2, 3, 4, 5), []
    for t in range(24):
        state = decay[:, t, :, None, None].exp() * state + b[:, t, None, :, None] * x[:, t, :, None]
        expected.append(torch.einsum("bn,bhnp->bhp", c[:, t], state))
    torch.testing.assert_close(scan(x, decay, b, c, chunk), torch.stack(expected, 1), atol=2e-4, rtol=1e-4)


def test_only_the_backward_scan_sees_the_future():
    torch.manual_seed(0)
    block, tokens = BiSsd(8, 2, 8, 4, chunk=4), torch.randn(1, 12, 8)
    changed = torch.cat([tokens[:, :-1], -tokens[:, -1:]], 1)
    torch.testing.assert_close(block.forwards(tokens)[:, :-1], block.forwards(changed)[:, :-1])
    assert not torch.allclose(block(tokens)[:, 0], block(changed)[:, 0], atol=1e-5)


def test_the_scans_cover_the_tree():
    assert sorted(SCANS["unified"]) == list(range(22))
    branches = SCANS["five-branch"]
    assert set(branches) == set(range(22))
    assert all(joint == 0 or PARENTS[joint] == branches[place - 1] for place, joint in enumerate(branches))


def test_angular_velocity_is_the_logarithm_of_the_step():
    turns = rot.from_rotvec(np.random.default_rng(0).normal(0, 0.6, (9, 3)))
    expected = rot.to_rotvec(rot.multiply(rot.inverse(turns[:-1]), turns[1:]))
    found = angular_velocity(torch.tensor(rot.to_matrix(turns)).permute(2, 1, 0))
    np.testing.assert_allclose(found.T, expected, atol=1e-5)


def test_the_losses_vanish_on_the_truth_and_position_is_the_mpjpe(batch):
    example = simulate(batch, faults=False)
    errors = torch.zeros(3, signals.WINDOW, signals.ERRORS)
    pose = example.rotations.transpose(-1, -2)[..., :2, :]
    assert all(value < 2e-4 for value in losses(pose, errors, example).values())
    found, true = (
        geo.joint_positions(r, example.offsets[:, None]) for r in (example.rotations.flip(1), example.rotations)
    )
    miss = found - true
    expected = (miss - miss[:, :, 15:16]).norm(dim=-1).mean()
    assert losses(pose.flip(1), errors, example)["position"].item() == pytest.approx(expected.item(), rel=1e-3)


def test_the_output_turns_with_the_room_and_ignores_lost_hands(batch):
    model, example = Poser(kinest(TINY), TINY.width).eval(), simulate(batch)
    example.seen[:, 5:12, 1] = 0
    turn = torch.tensor(rot.to_matrix(rot.about_z(2.0)).T, dtype=torch.float32)
    moved = example._replace(positions=example.positions @ turn + torch.tensor([3, -2, 0]), axes=example.axes @ turn)
    moved.positions[:, 5:12, 1] += 1
    torch.testing.assert_close(model(*moved[:5])[0], model(*example[:5])[0] @ turn, atol=1e-3, rtol=0)


@pytest.mark.parametrize("fold", [1, 2])
@pytest.mark.parametrize("order", SCANS)
def test_onnxruntime_matches_torch(batch, order, fold, tmp_path):
    model, example = Poser(kinest(replace(TINY, fold=fold, skipping=0.5), order), TINY.width), simulate(batch)
    inputs = {name: getattr(example, name) for name in INPUTS}
    export(model, inputs, ("pose", "errors"), tmp_path / "model.onnx")
    pose = Network(tmp_path / "model.onnx")(**{name: value[:1].numpy() for name, value in inputs.items()})[0]
    np.testing.assert_allclose(pose, model(*example[:5])[0][:1].detach(), atol=1e-4)


def test_the_papers_size_runs(batch):
    model = Poser(kinest(SIZES["paper"]), SIZES["paper"].width)
    pose, _ = model(*(value[:1] for value in simulate(batch)[:5]))
    assert pose.shape == (1, signals.WINDOW, 22, 2, 3) and pose.isfinite().all()


def test_a_batch_is_a_valid_motion_on_the_floor(batch):
    for window in range(3):
        skeleton = Skeleton.from_offsets(batch.offsets[window].numpy())
        motion = Motion(skeleton, batch.rotations[window].numpy(), batch.root[window].numpy(), signals.RATE)
        np.testing.assert_allclose(batch.joints[window], motion.joints, atol=1e-4)
        assert batch.size[window].item() == pytest.approx(skeleton.size)
        assert -0.04 < motion.joints[..., 2].min() < 0.04


def test_still_wrists_and_collars_are_moved_and_short_clips_are_marked():
    torch.manual_seed(0)
    motion = sample_motion()[:60]
    rotations = motion.rotations.copy()
    rotations[:, [13, 14, 20, 21]] = rot.IDENTITY
    batch = Windows([Clip("stiff", "cmu", replace(motion, rotations=rotations))]).draw(16, 32, 15.0, speeds=(1, 1))
    assert batch.valid.sum(1).tolist() == [15] * 16
    assert batch.rotations[:, :15, 20, 1:].std(1).mean() > 0.01
    assert batch.rotations[:, :15, 13, 1:].abs().mean() > 0.005
