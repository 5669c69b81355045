from functools import cache

import numpy as np
import pytest
from kinesolve.benchmarks.problems.takes import TAKES


@pytest.fixture(scope="session")
def clean(performance):
    """A clean take of a kind. The rigid-body take has 14 bodies."""
    return cache(lambda kind: TAKES[kind](performance, np.random.default_rng(11)))
