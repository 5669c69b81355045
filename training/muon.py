"""Muon for processors without bfloat16, on which torch's own takes longer than the rest of a step."""

import torch
from torch import Tensor

_ROUNDS = 4


class SinglePrecisionMuon(torch.optim.Muon):
    """It shares its parent's state, so a run can be resumed on either kind of machine. Steps match AdamW's in size."""

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for matrix in (p for p in group["params"] if p.grad is not None):
                momentum = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
                momentum.lerp_(matrix.grad, 1 - group["momentum"])
                direction = _orthogonalised(matrix.grad.lerp(momentum, group["momentum"]), *group["ns_coefficients"])
                matrix.mul_(1 - group["lr"] * group["weight_decay"])
                matrix.sub_(direction, alpha=group["lr"] * 0.2 * max(matrix.shape) ** 0.5)


def _orthogonalised(matrix: Tensor, a: float, b: float, c: float) -> Tensor:
    """Newton-Schulz rounds, which bring every singular value near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalised(matrix.T, a, b, c).T
    matrix = matrix / matrix.norm().clamp(min=1e-12)
    for done in range(_ROUNDS):
        gram = matrix @ matrix.T
        if done == 0:  # a tighter bound on the largest singular value, which saves a round
            bound = gram.norm().clamp(min=1e-12)
            matrix, gram = matrix / bound.sqrt(), gram / bound
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix
