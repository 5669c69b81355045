"""The two stages of training: the online filter, then the fusion of its passes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import torch
from torch import Tensor

from ...addon.solvers.quamo.filtering import WINDOW
from ..augment import Windows
from ..loop import Schedule, train
from .controller import Controller
from .examples import Examples, draw_examples, loss
from .fusion import Fusion, follow

_VALIDATION_CLIPS, _CHECKS = 256, 5
_FILTER_BATCH, _FILTER_FRAMES = 128, (12, 40)  # its windows grow from the first length to the second
_FILTER_STEADINESS, _FUSION_STEADINESS = 0.6, 1.4  # in the causal filter, more smoothing means more lag
_FUSION_BATCH, _POOL, _REUSE = 24, 960, 2  # the passes are cheapest in large batches; each is used twice


@dataclass(frozen=True)
class Setup:
    train: Windows
    val: Windows
    device: str = "cpu"
    resume: bool = False

    def validation(self, count: int = _VALIDATION_CLIPS) -> Examples:
        """The same examples in every run."""
        with torch.random.fork_rng():
            torch.manual_seed(0)
            return draw_examples(self.val, count, WINDOW).to(self.device)


def run_filter(controller: Controller, examples: Examples) -> Tensor:
    return controller(examples.inputs, examples.rate, examples.seen, examples.camera)


@torch.no_grad()
def run_passes(controller: Controller, examples: Examples) -> tuple[Tensor, Tensor]:
    back = controller(examples.inputs.flip(1), examples.rate, examples.seen.flip(1), examples.camera)
    return run_filter(controller, examples), back.flip(1)


def train_controller(controller: Controller, setup: Setup, minutes: float, run: Path, checks: int = _CHECKS) -> float:
    held_out = setup.validation()

    def batch_loss(spent: float) -> Tensor:
        frames = round(_FILTER_FRAMES[0] + spent * (_FILTER_FRAMES[1] - _FILTER_FRAMES[0]))
        with torch.autocast(setup.device, enabled=False):
            examples = draw_examples(setup.train, _FILTER_BATCH, frames).to(setup.device)
        return loss(run_filter(controller, examples), examples, _FILTER_STEADINESS)

    def validate() -> float:
        return loss(run_filter(controller, held_out), held_out, _FILTER_STEADINESS).item()

    return train(controller.to(setup.device), batch_loss, validate, _schedule(minutes, checks), run, setup.resume)


def train_fusion(fusion: Fusion, controller: Controller, setup: Setup, minutes: float, run: Path) -> float:
    held_out = setup.validation()
    held_out_passes = run_passes(controller, held_out)

    def score(examples: Examples, ahead: Tensor, back: Tensor) -> Tensor:
        plan = fusion(examples.inputs, ahead, back, examples.rate, examples.seen, examples.camera)
        return loss(follow(plan), examples, _FUSION_STEADINESS)

    def batches() -> Iterator[tuple[Examples, Tensor, Tensor]]:
        while True:
            with torch.autocast(setup.device, enabled=False):
                pool = draw_examples(setup.train, _POOL, WINDOW).to(setup.device)
            ahead, back = run_passes(controller, pool)
            for clips in torch.cat([torch.randperm(_POOL) for _ in range(_REUSE)]).split(_FUSION_BATCH):
                yield pool[clips], ahead[clips], back[clips]

    stream = batches()
    return train(
        fusion.to(setup.device),
        lambda _: score(*next(stream)),
        lambda: score(held_out, *held_out_passes).item(),
        _schedule(minutes, _CHECKS),
        run,
        setup.resume and run.exists(),
    )


def _schedule(minutes: float, checks: int) -> Schedule:
    return Schedule(minutes, learning_rate=4e-3, weight_decay=0.02, clip=0.8, muon=True, checks=checks)
