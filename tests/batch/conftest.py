import csv
import shutil

import pytest
from kinesolve.addon.cli import main
from kinesolve.addon.samples import SAMPLES


@pytest.fixture
def add_take(tmp_path):
    """Copies the marker sample to a path under takes/."""

    def add(name):
        path = tmp_path / "takes" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return shutil.copy(SAMPLES["markers"][1], path)

    return add


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def solve(out):
    """Runs the command line on the first frames of some takes, and gives its exit status."""
    return lambda *arguments: main(["solve", "--out", str(out), "--last-frame", "11", *map(str, arguments)])


@pytest.fixture
def summary(out):
    """Reads summary.csv: take -> row."""

    def read():
        with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row["take"]: row for row in csv.DictReader(file)}

    return read
