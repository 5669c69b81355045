"""What release 0.1.0 stored. These tests use only the public interface. `make_release.py` made the files."""

import json
import os
import shutil
from pathlib import Path

import kinesolve
import pytest

RELEASE = Path(__file__).with_name("release_0_1_0")


@pytest.fixture
def facts():
    return json.loads((RELEASE / "facts.json").read_text())


@pytest.fixture
def shot(tmp_path, facts, monkeypatch):
    """A copy of the user's folder with its original dates, as the working directory."""
    folder = Path(shutil.copytree(RELEASE, tmp_path / "shot"))
    for name, date in facts["dates"].items():
        os.utime(folder / name, ns=(date, date))
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def bpy():
    """Blender with an empty scene and the add-on."""
    bpy = pytest.importorskip("bpy")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    kinesolve.register()
    yield bpy
    kinesolve.unregister()
