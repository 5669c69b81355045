import pytest
from kinesolve.addon.body.skeleton import JOINTS
from kinesolve.addon.takes.take import Take, TakeKind


@pytest.fixture(scope="session")
def truth(performance):
    return performance.resampled(30)


@pytest.fixture(scope="session")
def poses():
    """A take of a motion's own poses."""
    return lambda motion, **flags: Take(
        "take", "none", TakeKind.POSES, motion.fps, JOINTS, motion.joints, motion=motion, **flags
    )
