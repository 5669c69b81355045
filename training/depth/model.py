"""A small network of dilated convolutions over time."""

import torch
from torch import Tensor, nn
from torch.nn.functional import gelu, pad

from ...addon.footage.fit.depth import POINTS

_SCALE = 4.0  # brings metres to about unit spread


class DepthNetwork(nn.Module):
    """From points (B, T, P, 4), which are X, Y, Z and whether each is seen, to their corrections (B, T, P, 3)."""

    def __init__(self, width: int = 256, dilations: tuple[int, ...] = (1, 2, 4, 1)) -> None:
        super().__init__()
        self.first, self.last = nn.Linear(4 * len(POINTS), width), nn.Linear(width, 3 * len(POINTS))
        self.blocks = nn.Sequential(*(_Block(width, dilation) for dilation in dilations))
        nn.init.zeros_(self.last.weight)

    def forward(self, points: Tensor) -> Tensor:
        inputs = torch.cat([points[..., :3] * _SCALE, points[..., 3:] - 1], dim=-1).flatten(2)
        corrections = self.last(self.blocks(self.first(inputs))).float() / _SCALE
        return corrections.reshape(points.shape[0], points.shape[1], len(POINTS), 3)


class _Block(nn.Module):
    """The convolution is written as a matrix, so that Muon can train it."""

    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.norm, self.mix, self.out = nn.LayerNorm(width), nn.Linear(3 * width, width), nn.Linear(width, width)

    def forward(self, state: Tensor) -> Tensor:
        own, step = self.norm(state), self.dilation
        padded = pad(own, (0, 0, step, step))
        return state + self.out(gelu(self.mix(torch.cat([padded[:, : -2 * step], own, padded[:, 2 * step :]], dim=-1))))
