"""Clocks as loggers keep them."""

import numpy as np
import pytest
from kinesolve.addon.takes.vocabulary import DEVICES
from kinesolve.tools.format_examples.example import write_rows

PARTS = ("x", "y", "z", "qw", "qx", "qy", "qz")


def poses_at(seconds):
    """Three devices that move along X at 0.1 m/s."""
    poses = np.tile(
        [[0, 1.7, 0, 1, 0, 0, 0], [-0.3, 1.4, -0.4, 1, 0, 0, 0], [0.3, 1.4, -0.4, 1, 0, 0, 0]], (len(seconds), 1, 1)
    )
    poses[..., 0] += 0.1 * np.asarray(seconds)[:, None]
    return poses


@pytest.fixture
def log(tmp_path):
    def write(stamps, poses, heading="time"):
        header = [heading, *(f"{device}_{part}" for device in DEVICES for part in PARTS)]
        return write_rows(
            tmp_path / "log.csv", [header, *([t, *row.ravel()] for t, row in zip(stamps, poses, strict=True))]
        )

    return write


def assert_even(take, fps):
    assert take.fps == pytest.approx(fps)
    seen = np.isfinite(take.positions[:, 0, 0])
    np.testing.assert_allclose(take.positions[seen, 0, 0], 0.1 * np.flatnonzero(seen) / fps, atol=1e-4)


SECONDS = np.arange(240) / 120


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("time", SECONDS.round(3)),
        ("timestamp", 1.7e12 + (1000 * SECONDS).round()),
        ("timestamp", 1e9 * SECONDS),
        ("t_us", 1e6 * SECONDS),
        ("Time", [f"2024-03-01T{23 if t < 1 else 0:02}:{59 * (t < 1):02}:{(59 + t) % 60:09.6f}" for t in SECONDS]),
        ("deltaTime", np.full(240, 1000 / 120)),
    ],
)
def test_time_in_any_unit_gives_the_rate(heading, stamps, log, load):
    take = load(log(stamps, poses_at(SECONDS), heading))
    assert_even(take, 120)
    assert (len(take), take.warnings) == (240, ())


def test_an_uneven_clock_is_resampled(log, load):
    seconds = np.r_[0, np.cumsum(np.random.default_rng(0).uniform(0.7, 1.3, 900) / 90)]
    take = load(log(seconds, poses_at(seconds)))
    assert_even(take, 90)
    assert "uneven" in take.warnings[0]


@pytest.mark.parametrize(("heading", "scale"), [("time", 1), ("frame", 120)])
def test_dropped_frames_are_gaps_and_repeats_are_left_out(heading, scale, log, load):
    seconds = SECONDS[np.r_[:50, 49, 50:100, 110:240]]
    take = load(log(scale * seconds, poses_at(seconds), heading), fps=120)
    assert_even(take, 120)
    assert np.flatnonzero(np.isnan(take.orientations[:, 0, 0])).tolist() == list(range(100, 110))
    assert "repeated" in take.warnings[0]
    assert "10 dropped" in take.warnings[1]


def test_a_restart_a_stray_stamp_and_reversed_rows_keep_the_motion(log, load):
    stray = SECONDS.copy()
    stray[100] = 9999
    for stamps, poses in (
        (SECONDS % 1, poses_at(SECONDS)),
        (stray, poses_at(SECONDS)),
        (SECONDS[::-1], poses_at(SECONDS)[::-1]),
    ):
        take = load(log(stamps, poses))
        assert_even(take, 120)
        assert len(take) == 240
        assert take.warnings


def test_a_clock_that_would_fill_memory_is_refused(log, refusal):
    assert "time stamps" in refusal(log(SECONDS + 1e5 * (SECONDS > 1), poses_at(SECONDS)))


def test_zero_quaternions_and_frozen_controllers_are_gaps(log, load):
    poses = poses_at(SECONDS)
    poses[10, 1, 3:] = 0
    poses[100:200, 2] = poses[99, 2]
    take = load(log(SECONDS, poses))
    assert [np.flatnonzero(gaps).tolist() for gaps in np.isnan(take.positions[..., 0]).T] == [
        [],
        [10],
        [*range(100, 200)],
    ]
    assert "zero quaternion" in take.warnings[0]
    assert "right_hand 42%" in take.warnings[1]


def test_a_take_that_holds_still_is_not_frozen(log, load):
    assert np.isfinite(load(log(SECONDS, poses_at(0 * SECONDS))).positions).all()


def test_a_given_rate_fills_in_and_overrides_only_when_forced(example, load):
    assert load(example("videopose3d").path, fps=25).fps == 25
    assert not load(example("videopose3d").path, fps=25).warnings
    stored = load(example("c3d").path, fps=25)
    assert stored.fps == 20
    assert "--force-fps" in stored.warnings[0]
    assert load(example("c3d").path, fps=25, force_fps=True).fps == 25


@pytest.mark.parametrize("name", ["trc", "amass"])
def test_a_frame_range_includes_both_ends(name, example, load, refusal):
    path = example(name).path
    np.testing.assert_allclose(load(path, first_frame=5, last_frame=9).positions, load(path).positions[5:10])
    assert "0 to 49" in refusal(path, first_frame=50)
