import os
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import from_angles
from kinesolve.addon.body.limits import preset
from kinesolve.addon.body.motion import Motion
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """The bpy wheel can hang for ever in an orderly exit, as it does once torch has been loaded beside it."""
    if "bpy" in sys.modules and hasattr(config, "exit_status"):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.exit_status)


@pytest.fixture(scope="session")
def data():
    """The folder of real takes, rigs and training motion."""
    if "KINESOLVE_DATA" not in os.environ:
        pytest.skip("KINESOLVE_DATA does not name the folder of real takes and rigs")
    return Path(os.environ["KINESOLVE_DATA"])


@pytest.fixture(scope="session")
def performance():
    """The true motion behind the sample takes: a jump, some steps to turn round, and a jump back."""
    from kinesolve.tools.samples.source import sample_motion

    return sample_motion()


@pytest.fixture(scope="session")
def wave():
    """Make a smooth random motion of the default body, well inside the anatomical limits."""

    def make(frames=60, fps=30.0, seed=0, reach=0.4):
        random = np.random.default_rng(seed)
        limits = preset("anatomical")
        time = np.arange(frames)[:, None, None] / fps
        swing = np.sin(time * random.uniform(1, 3, (24, 3)) + random.uniform(0, 7, (24, 3)))
        angles = (limits.lower + limits.upper + (limits.upper - limits.lower) * reach * swing[:, 1:]) / 2
        pelvis = rot.multiply(rot.from_rotvec(swing[:, :1] * [0.2, 0.2, 2.0]), rot.Y_UP_TO_Z_UP)
        rotations = np.concatenate([pelvis, from_angles(angles)], axis=1)
        return Motion(DEFAULT_SKELETON, rotations, swing[:, 0] * [0.5, 0.5, 0.05] + [1, 2, 1.2], fps)

    return make
