import pytest
import torch
from kinesolve.training.muon import SinglePrecisionMuon


def stepped(kind, gradients, state=None):
    matrix = torch.nn.Parameter(torch.ones_like(gradients[0]))
    optimiser = kind([matrix], lr=0.01, weight_decay=0.1, adjust_lr_fn="match_rms_adamw")
    if state:
        optimiser.load_state_dict(state)
    for gradient in gradients:
        matrix.grad = gradient.clone()
        optimiser.step()
    return matrix.detach() - 1, optimiser.state_dict()


@pytest.mark.parametrize("shape", [(32, 80), (80, 32)])
@pytest.mark.parametrize("scale", [1e-5, 100.0])
def test_it_steps_as_torchs_muon_does(shape, scale):
    torch.manual_seed(0)
    gradients = scale * torch.randn(3, *shape)
    (ours, _), (theirs, _) = (stepped(kind, gradients) for kind in (SinglePrecisionMuon, torch.optim.Muon))
    assert torch.cosine_similarity(ours.flatten(), theirs.flatten(), 0) > 0.95
    assert ours.norm().item() == pytest.approx(theirs.norm().item(), rel=0.15)


def test_it_carries_on_from_torchs_state():
    torch.manual_seed(0)
    gradient = torch.randn(1, 32, 32)
    _, state = stepped(torch.optim.Muon, gradient)
    coasting, _ = stepped(SinglePrecisionMuon, 0 * gradient, state)
    assert torch.cosine_similarity(coasting.flatten(), -gradient.flatten(), 0) > 0.6


def test_a_zero_gradient_only_decays():
    moved, _ = stepped(SinglePrecisionMuon, torch.zeros(1, 32, 32))
    torch.testing.assert_close(moved, torch.full((32, 32), -0.001))
