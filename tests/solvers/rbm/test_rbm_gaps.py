from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.solvers.rbm.bodies import LAYOUTS


@pytest.fixture(scope="module")
def change(strap, solve):
    """How the joints move (T, 24, 3) when the head and a hand are lost for some frames."""
    take = strap()
    whole = solve(take).motion.joints

    def lose(frames):
        positions = take.positions.copy()
        positions[frames, [LAYOUTS["ALL"].index(name) for name in ("head", "left_hand")]] = np.nan
        objective = solve(replace(take, positions=positions))
        assert all((~term.seen[frames]).sum(axis=1).min() == 2 for term in objective.observations)
        return objective.motion.joints - whole

    return lose


def test_one_lost_frame_changes_almost_nothing(change):
    assert np.linalg.norm(change(slice(80, 81)), axis=-1).max() < 0.005


def test_the_body_does_not_jump_at_the_ends_of_a_long_gap(change):
    steps = np.linalg.norm(np.diff(change(slice(80, 110)), axis=0), axis=-1)
    assert steps[[79, 109]].max() < 0.012
