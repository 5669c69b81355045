"""Write the trained networks as the three ONNX files that the solver runs."""

from pathlib import Path

import torch
from torch import Tensor, nn

from ...addon.solvers.quamo.filtering import STATE, WINDOW
from ..export import export
from .controller import Controller, State
from .examples import Examples
from .fusion import Fusion, Plan


class _Step(nn.Module):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller = controller

    def forward(self, target: Tensor, rate: Tensor, seen: Tensor, camera: Tensor, *state: Tensor) -> State:
        return self.controller.step(State(*state), target, rate, seen, camera)


def export_controller(controller: Controller, examples: Examples, folder: Path) -> None:
    first, second = examples.inputs[:, 0], examples.inputs[:, 1]
    outputs = [f"next_{name}" for name in STATE]
    start = {"first": first, "second": second, "rate": examples.rate}
    export(controller.init_net, start, outputs, folder / "quamo_start.onnx")
    with torch.no_grad():
        state = controller.init_net(**start)._asdict()
    step = {"target": second, "rate": examples.rate, "seen": examples.seen[:, 1], "camera": examples.camera}
    export(_Step(controller), step | state, outputs, folder / "quamo_step.onnx")


def export_fusion(fusion: Fusion, examples: Examples, passes: tuple[Tensor, Tensor], folder: Path) -> None:
    assert examples.inputs.shape[1] == WINDOW
    inputs = {"inputs": examples.inputs, "ahead": passes[0], "back": passes[1]}
    context = {"rate": examples.rate, "seen": examples.seen, "camera": examples.camera}
    export(fusion, inputs | context, Plan._fields, folder / "quamo_fusion.onnx")
