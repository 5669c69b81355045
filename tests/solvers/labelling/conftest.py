import kinesolve
import numpy as np
import pytest
from kinesolve.addon.pipeline import labelled
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.tools.format_examples.optical import write_c3d
from kinesolve.tools.samples.points import PLUG_IN_GAIT, simulate_points


@pytest.fixture(scope="session")
def truth(performance):
    """Three seconds at 60 Hz: a jump, and the first steps of a turn."""
    return performance.resampled(60)[:180]


@pytest.fixture
def points(truth):
    """The Plug-in-Gait markers on `truth`."""
    return simulate_points(truth, PLUG_IN_GAIT, misplaced=0.4, noise=0.0005).positions


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def c3d(tmp_path):
    """Write points at 60 Hz; without `labels`, as unnamed ones."""

    def write(points, labels=None):
        labels = labels or [f"*{column}" for column in range(points.shape[1])]
        return write_c3d(tmp_path / "take.c3d", list(labels), points, 60)

    return write


@pytest.fixture
def label():
    def run(path, options=SolveOptions(), **load):  # noqa: B008
        return labelled(kinesolve.load_take(path, **load), options)

    return run
