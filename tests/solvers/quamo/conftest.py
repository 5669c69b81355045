from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import JOINTS
from kinesolve.addon.takes.take import Take, TakeKind
from kinesolve.addon.takes.vocabulary import LAYOUTS
from kinesolve.tools.samples.points import simulate_points
from kinesolve.tools.samples.source import sample_motion


@pytest.fixture(scope="session")
def truth():
    """Three seconds at 30 Hz: a jump, and the start of a turn."""
    return sample_motion().resampled(30.0)[:90]


@pytest.fixture(scope="session")
def video_take():
    """Make a camera-space take of a motion's poses or keypoints, with white noise of `shake` radians on every joint."""

    def make(motion, kind="poses", shake=0.0):
        noise = rot.from_rotvec(np.random.default_rng(0).normal(0, shake, (len(motion), len(JOINTS), 3)))
        motion = replace(motion, rotations=rot.multiply(motion.rotations, noise))
        if kind == "poses":
            take = Take("take", "test", TakeKind.POSES, motion.fps, JOINTS, motion.joints, motion=motion)
        else:
            take = simulate_points(motion, LAYOUTS["mediapipe-33"])
        return replace(take, from_video=True, camera_space=True)

    return make
