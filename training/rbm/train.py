"""One training run."""

from pathlib import Path

import numpy as np
import torch

from .. import geometry as geo
from ..augment import Windows
from ..corpus import Clip
from ..export import export
from ..loop import Schedule, train
from .body import Body
from .examples import draw
from .losses import compare
from .model import RigidBodyNetwork

_WINDOWS, _USES = 32, 2


def train_network(
    clips: dict[str, list[Clip]],
    body: Body,
    minutes: float,
    run: Path,
    *,
    pose_loss: str = "geodesic",
    device: str = "cpu",
    resume: bool = False,
) -> Path:
    """Train on `clips["train"]`, keep the weights with the least error on `clips["val"]`, and export them."""
    network = RigidBodyNetwork(body.offsets, body.offset_changes).to(device)
    held_out = draw(Windows(clips["val"]), body, 128, _USES, np.random.default_rng(0)).to(device)
    windows = Windows(clips["train"])

    def loss(_: float) -> torch.Tensor:
        random = np.random.default_rng(int(torch.randint(1 << 62, ())))  # torch's state is what a checkpoint keeps
        return compare(network, draw(windows, body, _WINDOWS, _USES, random, restyle=True).to(device)).loss(pose_loss)

    def validate() -> float:
        """Millimetres plus tenths of a degree."""
        found = compare(network, held_out)
        return (1000 * found.distances.mean() + 10 * geo.angle_between(*found.rotations).mean().rad2deg()).item()

    train(network, loss, validate, Schedule(minutes, learning_rate=3e-3, muon=True), run, resume)
    export(network, {"features": held_out.features[:4]}, ("turns", "pelvis", "shape", "bones"), run / "rbm.onnx")
    return run / "rbm.onnx"
