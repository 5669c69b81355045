"""RBM's network: a two-layer Transformer with relative positions, and heads for pose, translation and shape."""

import torch
from torch import Tensor, nn
from torch.nn.functional import silu

from ...addon.body.skeleton import JOINTS
from ...addon.solvers.rbm.features import FEATURES, WINDOW

_HEADS = 4
_LAYERS = 2


class _Gated(nn.Module):
    """A perceptron whose units multiply two projections, as composing rotations does."""

    def __init__(self, inputs: int, hidden: int, outputs: int) -> None:
        super().__init__()
        self.gate, self.value, self.out = (
            nn.Linear(inputs, hidden),
            nn.Linear(inputs, hidden),
            nn.Linear(hidden, outputs),
        )

    def forward(self, x: Tensor) -> Tensor:
        return self.out(silu(self.gate(x)) * self.value(x))


class _Layer(nn.Module):
    """Self-attention with a learnt bias for each distance between two frames, then a perceptron."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(2))
        self.project, self.merge = nn.Linear(width, 3 * width), nn.Linear(width, width)
        self.perceptron = _Gated(width, 2 * width, width)
        distances = torch.arange(1 - WINDOW, WINDOW).abs()
        self.position_bias = nn.Parameter(-distances * torch.tensor([1.0, 0.4, 0.1, 0.0])[:, None] / 8)

    def forward(self, x: Tensor) -> Tensor:
        frames = torch.arange(WINDOW, device=x.device)
        bias = 8 * self.position_bias[:, frames[:, None] - frames + WINDOW - 1]  # scaled up, so that it learns faster
        heads = self.project(self.norms[0](x)).reshape(-1, WINDOW, 3, _HEADS, x.shape[-1] // _HEADS)
        query, key, value = heads.permute(2, 0, 3, 1, 4).unbind()
        attention = (query @ key.transpose(-1, -2) * query.shape[-1] ** -0.5 + bias).softmax(-1)
        x = x + self.merge((attention @ value).transpose(1, 2).flatten(2))
        return x + self.perceptron(self.norms[1](x))


class RigidBodyNetwork(nn.Module):
    """`bones` (24, 3) and `bone_changes` (24, 3, K) say what the K shape values mean."""

    bones: Tensor
    bone_changes: Tensor

    def __init__(self, bones: Tensor, bone_changes: Tensor, width: int = 192) -> None:
        super().__init__()
        self.register_buffer("bones", bones.flatten())
        self.register_buffer("bone_changes", bone_changes.flatten(0, 1).T.contiguous())
        self.embed, self.mix = nn.Linear(FEATURES, width), _Gated(FEATURES, 2 * width, width)
        self.encoder = nn.Sequential(*(_Layer(width) for _ in range(_LAYERS)), nn.LayerNorm(width))
        self.pose, self.translation = nn.Linear(width, 3 * len(JOINTS)), nn.Linear(width, 3)
        self.shape = nn.Sequential(nn.Linear(width, width), nn.SiLU(), nn.Linear(width, bone_changes.shape[-1]))
        for parameter in (*self.pose.parameters(), *self.translation.parameters()):
            nn.init.zeros_(parameter)

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """From (B, WINDOW, FEATURES): each joint's rotation vector from its base (B, WINDOW, 24, 3), the pelvis from
        the root body (B, WINDOW, 3), the shape (B, K), and the bones (B, 24, 3) of that shape."""
        hidden = self.encoder((self.embed(features) + self.mix(features)).float())
        with torch.autocast(features.device.type, enabled=False):
            turns, pelvis = 0.25 * self.pose(hidden), 0.05 * self.translation(hidden)
            shape = self.shape(hidden.mean(1))
            bones = self.bones + shape @ self.bone_changes
        return turns.reshape(-1, WINDOW, len(JOINTS), 3), pelvis, shape, bones.reshape(-1, len(JOINTS), 3)
