import pytest
import torch
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.training import loop
from kinesolve.training.export import export


def fit(run, minutes, resume=False, muon=False, scores=None):
    torch.manual_seed(0)
    model, truth, shares = torch.nn.Linear(32, 32), torch.randn(32, 32) / 6, []

    held_out = torch.randn(64, 32)

    def error(x):
        return (model(x).float() - x @ truth).square().mean()

    def loss(spent):
        shares.append(spent)
        return error(torch.randn(64, 32))

    validate = (lambda: error(held_out).item()) if scores is None else (lambda: scores(model))
    schedule = loop.Schedule(minutes, learning_rate=0.03, weight_decay=0, muon=muon, checks=3)
    return model, loop.train(model, loss, validate, schedule, run, resume), shares


@pytest.mark.parametrize("muon", [False, True])
def test_training_learns_and_resumes_where_it_stopped(tmp_path, muon):
    _, score, _ = fit(tmp_path, 0.01, muon=muon)
    assert score < 0.3  # 1.2 untrained
    _, later, shares = fit(tmp_path, 0.015, resume=True, muon=muon)
    assert later <= score
    assert shares[0] >= 2 / 3


def test_the_best_weights_are_kept(tmp_path):
    seen = []
    model, _, _ = fit(tmp_path, 0.005, scores=lambda model: seen.append(model.weight.clone()) or len(seen))
    assert torch.equal(model.weight, seen[0]) and not torch.equal(model.weight, seen[-1])


def test_a_checkpoint_that_was_scored_on_another_scale_can_be_bettered(tmp_path):
    first, _, _ = fit(tmp_path, 0.005, scores=lambda _: 1.0)
    model, score, _ = fit(
        tmp_path, 0.01, resume=True, scores=lambda model: 30.0 if torch.equal(model.weight, first.weight) else 20.0
    )
    assert score == 20.0 and not torch.equal(model.weight, first.weight)


def test_an_earlier_run_is_not_overwritten(tmp_path):
    with pytest.raises(KinesolveError, match="no checkpoint"):
        fit(tmp_path, 0.001, resume=True)
    fit(tmp_path, 0.001)
    with pytest.raises(KinesolveError, match="--resume"):
        fit(tmp_path, 0.001)


def test_a_model_that_does_not_trace_is_not_exported(tmp_path):
    class Untraceable(torch.nn.Module):
        def forward(self, x):
            return x * len(x.tolist())

    with pytest.raises(KinesolveError, match="differs from torch"):
        export(Untraceable(), {"x": torch.ones(2, 3)}, ["y"], tmp_path / "model.onnx")
    assert not list(tmp_path.iterdir())
