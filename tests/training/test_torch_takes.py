"""Files that torch wrote, read without it."""

import pickle

import numpy as np
import pytest
import torch
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.core.errors import TakeError
from kinesolve.addon.takes.loading import load_take
from kinesolve.addon.takes.parsing.pickles import load_arrays
from kinesolve.tools.format_examples.example import Y_UP, motion

SAVERS = {
    "zip": torch.save,
    "old": lambda content, path: torch.save(content, path, _use_new_zipfile_serialization=False),
    "pickle": lambda content, path: path.write_bytes(pickle.dumps(content)),
}


@pytest.mark.parametrize("saver", SAVERS)
def test_tensors_keep_their_offsets_strides_and_types(saver, tmp_path):
    base = torch.arange(24.0).reshape(2, 3, 4)
    content = {"view": base[1, 1:, ::2].T, "spread": base[0, 0].expand(3, 4), "weights": torch.nn.Parameter(base)}
    content |= {str(kind): base.to(kind) for kind in (torch.float16, torch.bfloat16, torch.int64, torch.bool)}
    SAVERS[saver](content, tmp_path / "data.pt")
    for key, array in load_arrays(tmp_path / "data.pt").items():
        np.testing.assert_array_equal(array, content[key].detach().float().numpy())


@pytest.mark.parametrize("saver", SAVERS)
def test_gvhmr_loads_and_survives_damage(saver, tmp_path):
    moved, path = motion().moved(Y_UP), tmp_path / "hmr4d_results.pt"
    pose = torch.tensor(rot.to_rotvec(moved.rotations)).flatten(1).float()
    found = {"global_orient": pose[:, :3], "body_pose": pose[:, 3:66], "transl": torch.tensor(moved.root)}
    SAVERS[saver]({"smpl_params_global": found}, path)
    assert rot.angle_between(load_take(path).motion.rotations, motion().rotations)[:, :22].max() < 1e-5
    whole, random = np.fromfile(path, np.uint8), np.random.default_rng(0)
    for length in random.integers(len(whole), size=40):
        damaged = whole[:length].copy()
        damaged[random.integers(min(length, 900), size=2)] = random.integers(256, size=2)
        damaged.tofile(path)
        with pytest.raises(TakeError):
            load_take(path)
