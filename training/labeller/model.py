"""A set transformer over one frame's points. Attention knows how far apart two points are, and whether that changes."""

import torch
from torch import Tensor, nn

from ...addon.body.skeleton import DEFAULT_SKELETON
from ...addon.solvers.labelling.skin import BONES

_WIDTH, _HIDDEN, _HEADS, _LAYERS = 96, 256, 4, 7
_FREQUENCIES = (3.0, 7.0, 15.0)  # radians a metre


class Labeller(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Linear(15 + 6 * len(_FREQUENCIES), _WIDTH), nn.GELU(), nn.Linear(_WIDTH, _WIDTH))
        # At first, the heads look at near points, at points that keep their distance, at both, and at all.
        start = torch.tensor([[-4.0, 0, 2, 0, 0, 0, 0], [-1, 0, 0, 0, 2, 2, 0], [-2, 1, 1, 0, 1, 1, 0], [0] * 7])
        self.pair_weights = nn.Parameter(start.repeat(_LAYERS, 1) / 4)
        self.layers = nn.ModuleList(_Layer() for _ in range(_LAYERS))
        self.norm = nn.LayerNorm(_WIDTH)
        self.head = nn.Linear(_WIDTH, BONES + 3 + 3 * BONES)
        self.rest: Tensor
        self.register_buffer("rest", torch.tensor(DEFAULT_SKELETON.rest[:BONES], dtype=torch.float32))

    def forward(self, points: Tensor, seen: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """`points` (B, N, 3, 3) are in metres with Z up: now, a moment before and after. `seen` (B, N, 3) is 0 or 1.

        Gives logits (B, N, BONES + 1) of each bone and of none, the place (B, N, BONES, 3) in the zero pose if the
        point is on that bone, the logarithm (B, N) of that place's error, and the logit (B, N) of a virtual point.
        """
        with torch.autocast(points.device.type, enabled=False):
            points = _centred(points, seen)
            features, pairs = _point_features(points, seen), _pair_features(points, seen)
        count = points.shape[1]
        biases = (4 * self.pair_weights @ pairs.flatten(2)).reshape(-1, _LAYERS, _HEADS, count, count).unbind(1)
        state = self.embed(features).float()
        padding = ((seen[:, None, None, :, 0] - 1) * 1e4).to(biases[0].dtype)
        for layer, bias in zip(self.layers, biases, strict=True):
            state = layer(state, points[:, None, :, 0], bias + padding)
        with torch.autocast(points.device.type, enabled=False):
            logits, spread, virtual, offsets = self.head(self.norm(state)).split([BONES + 1, 1, 1, 3 * BONES], dim=-1)
        return logits, self.rest + 0.1 * offsets.reshape(-1, count, BONES, 3), spread[..., 0] - 3, virtual[..., 0] - 3


class _Layer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.norms = nn.ModuleList(nn.LayerNorm(_WIDTH) for _ in range(2))
        self.project = nn.Linear(_WIDTH, 3 * _WIDTH, bias=False)
        self.merge = nn.Linear(_WIDTH + 4 * _HEADS, _WIDTH)
        self.feed = nn.Sequential(nn.Linear(_WIDTH, _HIDDEN), nn.ReLU(), nn.Linear(_HIDDEN, _WIDTH))

    def forward(self, state: Tensor, positions: Tensor, bias: Tensor) -> Tensor:
        count, size = state.shape[1], _WIDTH // _HEADS
        query, key, value = (
            self.project(self.norms[0](state)).reshape(-1, count, 3, _HEADS, size).permute(2, 0, 3, 1, 4)
        )
        attention = (query * size**-0.5 @ key.transpose(-1, -2) + bias).softmax(-1)
        # Each head also reports the direction and the distance to the points that it looks at.
        gathered = attention @ torch.cat([value, positions.to(value.dtype).expand(-1, _HEADS, -1, -1)], dim=-1)
        towards = gathered[..., size:] - positions
        distance = (towards.square().sum(-1, keepdim=True) + 0.003).sqrt()
        found = torch.cat(
            [gathered[..., :size], (towards / distance).to(value.dtype), (4 * distance).to(value.dtype)], -1
        )
        state = state + self.merge(found.transpose(1, 2).flatten(2))
        return state + self.feed(self.norms[1](state))


def _centred(points: Tensor, seen: Tensor) -> Tensor:
    """About the points' mean, and turned about Z so that they spread most along X."""
    now = seen[:, :, :1, None]
    points = (points - (points[:, :, :1] * now).sum(1, keepdim=True) / now.sum(1, keepdim=True)) * seen[..., None]
    x, y, z = points.unbind(-1)
    along, across = (x * x - y * y)[:, :, :1].sum(1, keepdim=True), (2 * x * y)[:, :, :1].sum(1, keepdim=True)
    along = along + (along.square() + across.square()).sqrt() + 1e-4  # halves the angle
    length = (along.square() + across.square()).sqrt()
    cos, sin = along / length, across / length
    return torch.stack([cos * x + sin * y, cos * y - sin * x, z], dim=-1)


def _point_features(points: Tensor, seen: Tensor) -> Tensor:
    now, also = points[:, :, 0], seen[:, :, 1:, None]
    moves = (points[:, :, 1:] - points[:, :, :1]) * also
    travel = moves.sum(1, keepdim=True) / (also.sum(1, keepdim=True) + 1e-3)
    own = (moves - travel) * also
    own = own / (own.square().sum(-1, keepdim=True) + 0.02).sqrt()
    speed = (moves.square().sum((2, 3))[..., None] + 1e-5).log() / 4 + 1
    forwards = torch.tanh(3 * (travel[:, :, 1] - travel[:, :, 0])).expand_as(now)
    waves = torch.cat([now * frequency for frequency in _FREQUENCIES], dim=-1)
    return torch.cat([3 * now, own.flatten(2), seen[:, :, 1:], speed, forwards, waves.sin(), waves.cos()], dim=-1)


def _pair_features(points: Tensor, seen: Tensor) -> Tensor:
    """(B, features, N, N)."""
    moments = points.transpose(1, 2)
    squares = moments.square().sum(-1)
    distances = (
        (squares[..., None] + squares[:, :, None] - 2 * moments @ moments.transpose(-1, -2)).clamp(min=1e-4).sqrt()
    )
    known = seen.transpose(1, 2)[:, 1:]
    known = known[..., None] * known[:, :, None]
    now, change = distances[:, 0], ((distances[:, 1:] - distances[:, :1]).abs() * known).amax(1)
    rise = moments[:, 0, None, :, 2] - moments[:, 0, :, None, 2]
    near = (1 / (1 + (now / 0.1) ** 2), 1 / (1 + (now / 0.3) ** 2))
    rigid = (known.amax(1) * (1 / (1 + (change / scale) ** 2) - 1) for scale in (0.012, 0.05))
    return torch.stack([now, *near, rise, *rigid, rise.abs()], dim=1)
