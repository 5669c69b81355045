from functools import cache

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.core.errors import TakeError
from kinesolve.addon.takes.loading import load_take
from kinesolve.addon.takes.options import LoadOptions
from kinesolve.tools.format_examples import WRITERS


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example of a format by its name, written once."""
    return cache(lambda name: WRITERS[name](tmp_path_factory.mktemp(name)))


@pytest.fixture(scope="session")
def load():
    return lambda path, **options: load_take(path, LoadOptions(**options))


@pytest.fixture(scope="session")
def refusal(load):
    """The message with which a file is refused."""

    def message(path, **options):
        with pytest.raises(TakeError) as caught:
            load(path, **options)
        assert str(caught.value).startswith(f"{path.name}: ")
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def assert_matches():
    def check(take, truth):
        tracks = [take.labels.index(label) for label in truth.labels]
        assert take.kind is truth.kind
        np.testing.assert_allclose(take.positions[:, tracks], truth.positions, atol=1e-4)
        if truth.orientations is not None:
            assert rot.angle_between(take.orientations[:, tracks], truth.orientations).max() < 1e-3

    return check
