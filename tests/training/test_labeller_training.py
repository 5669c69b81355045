import numpy as np
import torch
from kinesolve.addon.solvers.network import WEIGHTS, Network
from kinesolve.training.augment import Windows
from kinesolve.training.corpus import Clip
from kinesolve.training.labeller.examples import draw
from kinesolve.training.labeller.layouts import random_set
from kinesolve.training.labeller.model import Labeller
from kinesolve.training.labeller.train import train_network


def examples(performance, count):
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    return draw(Windows([Clip("jump", "sample", performance)]), [random_set(random) for _ in range(count)])


def test_order_padding_and_origin_change_nothing(performance):
    batch, network = examples(performance, 1), Labeller().eval()
    count = int(batch.seen[0, :, 0].sum())
    order = torch.randperm(count)
    with torch.no_grad():
        padded = network(batch.points, batch.seen)[0][:, order]
        moved = network(batch.points[:, order] + 3, batch.seen[:, order])[0]
    torch.testing.assert_close(padded, moved, atol=2e-3, rtol=0)


def test_a_short_run_exports_a_network_for_any_number_of_points(performance, tmp_path):
    clips = [Clip("jump", "sample", performance)]
    path = train_network({"train": clips, "val": clips}, 0.001, tmp_path)
    bones = Network(path)(points=np.random.default_rng(0).random((1, 9, 3, 3)), seen=np.ones((1, 9, 3)))[0]
    assert bones.shape == (1, 9, 23) and np.isfinite(bones).all()


def test_the_bundled_network_is_small_and_places_single_frames(performance):
    batch, path = examples(performance, 32), WEIGHTS / "labeller.onnx"
    bones, places = Network(path)(points=batch.points.numpy(), seen=batch.seen.numpy())[:2]
    on_body = (batch.seen[..., 0] * (1 - batch.bones[..., -1])).numpy() > 0.5
    found = np.take_along_axis(places, bones[..., :-1].argmax(-1)[..., None, None], axis=2)[:, :, 0]
    assert np.median(np.linalg.norm(found - batch.places.numpy(), axis=-1)[on_body]) < 0.04
    assert path.stat().st_size < 3e6
