from dataclasses import replace

import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import from_angles, to_angles
from kinesolve.addon.body.limits import preset
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.finish.twist_flips import LIMBS, excess_twist, without_flips

LIMITS = preset("anatomical")
SHOULDER, ELBOW = JOINT["right_shoulder"] - 1, JOINT["right_elbow"] - 1


def with_angles(motion, edit):
    angles = to_angles(motion.rotations[:, 1:])
    edit(angles)
    return replace(motion, rotations=np.concatenate([motion.rotations[:, :1], from_angles(angles)], axis=1))


def worst(motion):
    return np.degrees(excess_twist(motion).max())


@pytest.mark.parametrize("fps", [24, 120])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.99])
def test_a_flip_is_spread_out_and_the_arm_keeps_its_directions(wave, fps, share):
    def flip(angles):
        angles[:, ELBOW] = [0.1, 0, 0]
        angles[:, SHOULDER, 2] = np.where(np.arange(2 * fps) < share * 2 * fps - 1e-9, 2.3, -0.2)
        angles[-1, SHOULDER, 2] = -0.2

    flipped = with_angles(wave(2 * fps, fps), flip)
    mended = without_flips(flipped, LIMITS)
    assert worst(flipped) > 120 and worst(mended) < 25
    bones = [np.diff(motion.joints[:, LIMBS], axis=2) for motion in (mended, flipped)]
    assert np.degrees(rot.vector_angle(*bones)).max() < 5


def test_a_spin_is_left_alone(wave):
    spinning = wave(60).moved(rot.about_z(np.arange(60) * 0.7))
    assert np.array_equal(without_flips(spinning, LIMITS).rotations, spinning.rotations)


def test_a_twist_far_past_its_limit_stays_at_that_limit(wave):
    def overturn(angles):
        angles[:, ELBOW, 2] = np.radians(80 + 140 * np.sin(np.linspace(0, np.pi, 60)))

    twists = to_angles(LIMITS.clamp(with_angles(wave(60), overturn)).rotations[:, 1:])[:, ELBOW, 2]
    assert np.degrees(twists).min() == pytest.approx(80) and np.degrees(twists[30]) == pytest.approx(100)


@pytest.mark.parametrize(
    ("name", "frames"), [("video/motionbert_X3D.npy", {}), ("hmd/beatsaber_1.bsor", {"last_frame": 2400})]
)
def test_real_takes_do_not_flip(data, name, frames):
    assert worst(kinesolve.solve(kinesolve.load_take(data / "takes" / name, **frames)).motion) < 40
