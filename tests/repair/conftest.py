from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.takes.take import TakeKind
from kinesolve.benchmarks.problems.takes import TAKES


@pytest.fixture(scope="session")
def clean(performance):
    """A clean take of a kind. The rigid-body take has 14 bodies.

    A pose's swap is a mirror image, which a symmetric jump would hide. So there the left arm and leg are raised.
    """
    rotations = performance.rotations.copy()
    rotations[:, [JOINT["left_hip"], JOINT["left_shoulder"]]] = rot.about_z(1.0)
    motions = {TakeKind.POSES: replace(performance, rotations=rotations)}
    return cache(lambda kind: TAKES[kind](motions.get(kind, performance), np.random.default_rng(11)))
