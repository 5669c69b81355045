import numpy as np
from kinesolve.addon.batch.options import BatchOptions


def test_amass_is_added_to_a_solved_folder_without_blender_or_a_new_solve(add_take, solve, out):
    take = add_take("walk.c3d")
    assert solve(take, "--hand-pose", "fist") == 0
    solved = (out / "walk.npz").stat().st_mtime_ns
    assert solve(take, "--hand-pose", "fist", "--export", "amass") == 0
    assert (out / "walk.npz").stat().st_mtime_ns == solved and not BatchOptions(export=("amass",)).needs_blender
    with np.load(out / "walk.amass.npz") as amass, np.load(out / "walk.npz") as own:
        assert (amass["poses"].shape, amass["betas"].shape) == ((12, 156), (16,))
        assert np.allclose(amass["poses"][:, :66], own["poses"][:, :66]) and np.allclose(amass["trans"], own["trans"])
        assert np.allclose(amass["poses"][:, 69:75], own["hand_poses"][:, 3:9]) and own["hand_poses"].max() > 1
