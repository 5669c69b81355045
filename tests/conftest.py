import os
import sys
from pathlib import Path
from types import SimpleNamespace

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


@pytest.fixture(scope="session")
def filmed_walk(data, tmp_path_factory):
    """A second of a walk across a small picture: the video file, its pictures, the motion and the camera.

    It also makes sure that the pose estimator is there, and gives the session a cache of landmarks of its own.
    """
    from kinesolve.addon.body.camera import Lens
    from kinesolve.benchmarks.footage import rendered, studio
    from kinesolve.tools import fetch_estimator

    fetch_estimator.install()
    folder, motion = tmp_path_factory.mktemp("footage"), rendered.straight_walks("val")["cmu_full/08_11"][:30]
    camera = studio.aimed_camera(motion, Lens(26, 4 / 3), height=1.2, fill=0.8)
    pictures = list(studio.film([motion], camera, (400, 300)))
    wheel = fetch_estimator.download()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KINESOLVE_CACHE", str(folder / "cache"))
        video = studio.write_video(folder / "walk.mp4", pictures, 30)
        yield SimpleNamespace(video=video, pictures=pictures, motion=motion, camera=camera, wheel=wheel)
