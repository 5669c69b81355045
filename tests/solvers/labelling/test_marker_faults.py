import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.feet import soles
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.solvers.options import SolveOptions
from kinesolve.tools.samples.points import PLUG_IN_GAIT


def swapped(points, pairs, frames):
    first, second = ([PLUG_IN_GAIT.index(pair.split("-")[side]) for pair in pairs.split()] for side in (0, 1))
    points = points.copy()
    points[frames, first + second] = points[frames, second + first]
    return points


def sides(parts):
    return " ".join(f"L{part}-R{part}" for part in parts.split())


@pytest.mark.parametrize(
    ("pairs", "first", "stop"),
    [
        (sides("UPA ELB FRM WRA WRB FIN"), 40, 70),
        ("LWRA-LWRB", 100, 101),
        (sides("KNE"), 0, 120),
        (sides("THI KNE TIB ANK HEE TOE"), 0, 180),
        (sides("UPA ELB FRM WRA WRB FIN"), 0, 180),
        ("RHEE-RTOE C7-CLAV", 0, 180),
    ],
)
def test_swapped_labels_are_swapped_back_and_listed(points, c3d, label, pairs, first, stop):
    take = label(c3d(swapped(points, pairs, slice(first, stop)), PLUG_IN_GAIT))
    np.testing.assert_allclose(take.positions, points, atol=1e-5)
    assert [(p.kind, p.first_frame, p.last_frame, p.repaired) for p in take.problems] == [
        ("swapped", first, stop - 1, True)
    ]


def test_a_swap_that_begins_and_ends_in_gaps_is_found(points, c3d, label):
    legs = [PLUG_IN_GAIT.index(side + part) for side in "LR" for part in ("ANK", "HEE", "TOE")]
    points[50:60, legs] = points[110:120, legs] = np.nan
    take = label(c3d(swapped(points, sides("ANK HEE TOE"), slice(55, 115)), PLUG_IN_GAIT))
    np.testing.assert_allclose(take.positions, points, atol=1e-5)
    assert [(problem.first_frame, problem.last_frame) for problem in take.problems] == [(60, 109)]


@pytest.mark.parametrize(("name", "first", "stop", "jump"), [("RFIN", 90, 91, 0.15), ("LASI", 20, 50, 0.4)])
def test_wild_samples_are_dropped_and_listed(points, c3d, label, name, first, stop, jump):
    column = PLUG_IN_GAIT.index(name)
    points[first:stop, column, 0] += jump
    take = label(c3d(points, PLUG_IN_GAIT))
    assert np.argwhere(np.isnan(take.positions[..., 0])).tolist() == [[frame, column] for frame in range(first, stop)]
    assert [(p.kind, p.first_frame, p.last_frame, p.repaired) for p in take.problems] == [
        ("wild_sample", first, stop - 1, True)
    ]


def test_a_rejected_repair_is_listed_and_left(points, c3d, label):
    kept = swapped(points, sides("KNE"), slice(30, 50))
    faulty = swapped(kept, sides("ELB"), slice(100, 130))
    path = c3d(faulty, PLUG_IN_GAIT)
    take = label(path, SolveOptions(reject_repairs="swapped:left_hip:30"), first_frame=10)
    np.testing.assert_allclose(take.positions, kept[10:], atol=1e-5)
    assert [problem.repaired for problem in take.problems] == [False, True]
    take = label(path, SolveOptions(repair=False))
    np.testing.assert_allclose(take.positions, faulty, atol=1e-5)
    assert [problem.repaired for problem in take.problems] == [False, False]


@pytest.mark.parametrize("name", ["cmu_05_13.c3d", "pig_fullbody_movement.c3d", "pig_fullbody_static.c3d"])
def test_a_clean_real_take_has_no_problem(data, label, name):
    assert label(data / "takes" / "optical" / name).problems == ()


@pytest.fixture(scope="module")
def clean(data):
    return {name: kinesolve.solve(data / "faults" / f"{name}_clean.c3d") for name in ("jumps", "walk")}


@pytest.mark.parametrize(
    ("name", "frames"),
    [
        ("jumps_sides_swapped", (300, 329)),
        ("jumps_legs_swapped", (300, 329)),
        ("walk_legs_swapped", (0, 171)),
        ("walk_heel_toe_swapped", (0, 171)),
    ],
)
def test_the_real_swaps_end_as_the_clean_solve(data, clean, name, frames):
    solution, expected = kinesolve.solve(data / "faults" / f"{name}.c3d"), clean[name.partition("_")[0]]
    assert rot.length(solution.motion.joints - expected.motion.joints).max() < 0.02
    assert [(p.kind, p.first_frame, p.last_frame) for p in solution.problems if p.repaired] == [("swapped", *frames)]
    assert not any(problem.repaired for problem in expected.problems)


def test_a_hidden_leg_stays_above_the_floor_and_is_listed(data, clean):
    solution = kinesolve.solve(data / "faults" / "jumps_leg_hidden.c3d")
    assert soles(solution.motion[300:360])[..., 2].min() > -0.02
    (gap,) = (problem for problem in solution.problems if problem.kind == "gap")
    assert (gap.first_frame, gap.last_frame) == (300, 359) and any(joint.endswith("knee") for joint in gap.joints)
    heights = [one.motion.joints[300:360, JOINT["left_ankle"], 2] for one in (solution, clean["jumps"])]
    assert np.abs(heights[0] - heights[1]).max() < 0.12
