import numpy as np
import pytest
from kinesolve.addon.body.metrics import position_error
from kinesolve.addon.core.settings import with_values
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.addon.solvers.rbm import solver
from kinesolve.addon.solvers.rbm.bodies import LAYOUTS
from kinesolve.tools.samples.rigid_bodies import Studio, record, tpose_before
from kinesolve.tools.samples.source import sample_motion


@pytest.fixture(scope="session")
def truth():
    """A second of T-pose and of leaving it, then four seconds of the sample, away from the origin."""
    motion = sample_motion().resampled(30.0)[:120].moved(shift=np.array([2.0, -1.0, 0.0]))
    return tpose_before(motion, Studio(), np.random.default_rng(0), hold=0.5, ease=0.5)


@pytest.fixture(scope="session")
def strap(truth):
    """Record a motion with bodies at random angles; the same angles each time."""
    return lambda names=LAYOUTS["ALL"], motion=truth: record(motion, names, Studio(), np.random.default_rng(1))


@pytest.fixture(scope="session")
def solve():
    return lambda take, **values: solver.solve(take, with_values(SolveOptions(), values))


@pytest.fixture(scope="session")
def error(truth):
    """The mean distance of a first motion's joints from the truth, in millimetres."""
    return lambda objective, motion=truth: 1000 * position_error(objective.motion.joints, motion.joints)
