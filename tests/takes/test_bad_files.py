"""Files that are hostile, huge or something else."""

import gzip
import io
import pickle
import sys
import types
import zipfile
from collections import OrderedDict
from pathlib import Path

import joblib
import numpy as np
import pytest
from kinesolve.addon.takes.parsing import bounds
from kinesolve.addon.takes.parsing.pickles import load_arrays
from scipy import sparse


class Touch:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def as_torch_zip(content, path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("archive/data.pkl", pickle.dumps(content, 2))


SAVERS = {
    **{f"protocol{n}.pkl": lambda c, path, n=n: path.write_bytes(pickle.dumps(c, n)) for n in range(6)},
    "plain.joblib": joblib.dump,
    **{
        f"{kind}.joblib": lambda c, path, k=kind: joblib.dump(c, path, compress=k)
        for kind in ("zlib", "gzip", "bz2", "xz")
    },
    "objects.npy": lambda content, path: np.save(path, np.array(content)),
    "torch.pt": as_torch_zip,
}


@pytest.mark.parametrize("file", [*SAVERS, "objects.npz"])
def test_a_pickle_that_tries_to_run_code_does_not(file, refusal, tmp_path):
    save = SAVERS.get(file, lambda content, path: np.savez(path, **content))
    save({"pose": Touch(tmp_path / "ran")}, tmp_path / file)
    assert "not plain data" in refusal(tmp_path / file)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("file", SAVERS)
def test_plain_data_comes_back(file, tmp_path):
    shared = np.asfortranarray(np.arange(6, dtype=">f4").reshape(2, 3))
    content = {
        "a": shared,
        "again": shared,
        np.int64(3): OrderedDict(text=np.array(["é", "bc"]), empty=np.zeros((0, 3))),
    }
    content |= {"plain": [None, True, 2**70, (1.5, b"\xff")], "objects": np.array([{"k": 1}, None])}
    SAVERS[file](content, tmp_path / file)
    np.testing.assert_equal(load_arrays(tmp_path / file), content | {"objects": [{"k": 1}, None]})


@pytest.mark.parametrize("protocol", [0, 2])
def test_chumpy_and_sparse_objects_become_arrays(protocol, monkeypatch, tmp_path):
    module = types.ModuleType("chumpy.ch")
    module.Ch = type("Ch", (), {"__module__": "chumpy.ch"})
    for name in ("chumpy", "chumpy.ch"):
        monkeypatch.setitem(sys.modules, name, module)
    dense, wrapped = np.triu(np.arange(12.0).reshape(3, 4)), module.Ch()
    wrapped.x, wrapped._dirty_vars = dense, set()
    content = [wrapped, sparse.csc_matrix(dense), sparse.csr_matrix(dense), sparse.coo_matrix(dense)]
    (tmp_path / "model.pkl").write_bytes(pickle.dumps({"all": content}, protocol))
    np.testing.assert_equal(load_arrays(tmp_path / "model.pkl"), {"all": [dense] * 4})


def doubling(levels):
    content = [1.0]
    for _ in range(levels):
        content = [content, content]
    return pickle.dumps(content)


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return stream.getvalue()


BAD = {
    "empty": (b"", "is empty"),
    "blank": (b" \n", "is empty"),
    "noise": (np.random.default_rng(0).bytes(3000), "no format"),
    "prose": (b"Dear diary\nnothing today\n", "no columns of x, y and z"),
    "header only": (b"a_x,a_y,a_z\n", "no rows"),
    "zeros": (b"a_x,a_y,a_z\n0,0,0\n0,0,0\n", "empty or zero"),
    "pointer": (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    "video": (b"\0\0\0\x18ftypmp42" + bytes(40), "is a video"),
    "settings": (b'{"volume": 3}', "found 'volume'"),
    "cut JSON": (b"[[[0.1, 0.2, 0.", "cut short"),
    "deep JSON": (b"[" * 100_000, "nested deeper"),
    "fairly deep JSON": (b"[" * 100 + b"1" + b"]" * 100, "nested deeper"),
    "deep pickle": (b"\x80\x02" + b"]" * 5000 + b"a" * 4999 + b".", "nested deeper"),
    "cycle": (b"\x80\x02]q\x00h\x00a.", "nested deeper"),
    "deep key": (b"\x80\x02})" + b"\x85" * 50_000 + b"Ns.", "a key is neither"),
    "doubling": (doubling(40), "repeats its data"),
    "huge array": (npy_header((10**9, 17, 3)), "limit of 4 GB"),
    "cut array": (npy_header((100, 17, 3)) + bytes(80), "cut short"),
    "columns": (b"1," * 30_000 + b"\n", "limit of 20,000"),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_is_refused_with_its_cause(case, refusal, tmp_path):
    content, cause = BAD[case]
    (tmp_path / "take.c3d").write_bytes(content)
    assert cause in refusal(tmp_path / "take.c3d")


@pytest.mark.parametrize("name", ["c3d", "bsor", "amass", "wham", "four_d_humans", "hybrik", "videopose3d", "aframe"])
def test_half_a_file_is_called_cut_short(name, example, refusal, tmp_path):
    whole = example(name).path.read_bytes()
    (tmp_path / "half").write_bytes(whole[: len(whole) // 2])
    assert "cut short" in refusal(tmp_path / "half")


def test_a_missing_file_and_an_ordinary_folder_are_refused(refusal, tmp_path):
    assert "cannot be read" in refusal(tmp_path / "absent.c3d")
    assert "is a folder" in refusal(tmp_path)


def test_a_file_over_the_size_limit_is_not_read(refusal, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(bounds.MAX_BYTES + 1)
    assert "limit of 4 GB" in refusal(tmp_path / "huge.csv")


def test_too_many_frames_are_refused(example, refusal, monkeypatch):
    monkeypatch.setattr(bounds, "MAX_FRAMES", 20)
    for name in ("c3d", "trc", "amass", "openxr_json"):
        assert "over the limit of 20" in refusal(example(name).path)


def test_an_archive_that_unpacks_too_far_is_refused(refusal, monkeypatch, tmp_path):
    monkeypatch.setattr("kinesolve.addon.takes.parsing.access._ALWAYS_UNPACKED", 2**20)
    np.savez_compressed(tmp_path / "take.npz", poses=np.zeros(2**20))
    (tmp_path / "take.pkl").write_bytes(gzip.compress(bytes(2**23)))
    for file in ("take.npz", "take.pkl"):
        assert "unpacks to more than the limit" in refusal(tmp_path / file)
