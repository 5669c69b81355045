import json
import zipfile
from pathlib import Path

from kinesolve.addon.samples import SAMPLES

ROOT = Path(__file__).parents[2]
SHIPPED = {"addon", "operators", "panels", "wheels", "__init__.py", "__main__.py", "registration.py", "LICENSE"}


def solve(blender, *arguments):
    return blender.run("--background", "--command", "kinesolve", "solve", *arguments)


def test_the_zips_hold_the_add_on_and_nothing_else(blender):
    archives = list((ROOT / "dist").glob("kinesolve-*.zip"))
    assert len(archives) == 3
    for archive in archives:
        with zipfile.ZipFile(archive) as opened:
            paths = [Path(name) for name in opened.namelist()]
        assert {path.parts[0] for path in paths} == SHIPPED | {"blender_manifest.toml"}
        wheels = sorted(tuple(path.name.split("-")[0:3:2]) for path in paths if path.suffix == ".whl")
        assert wheels == [(name, python) for name in ("onnxruntime", "scipy") for python in ("cp311", "cp313")]


def test_blender_solves_every_sample(blender, tmp_path):
    samples = [path for _, path in SAMPLES.values()]
    preferences = {path: path.read_bytes() for path in blender.profile.rglob("*.blend")}
    done = solve(blender, *samples, "--out", tmp_path, "--export", "blend,glb", "--jobs", 2)
    assert done.returncode == 0, done.stdout + done.stderr
    reports = [json.loads((tmp_path / f"{path.stem}.report.json").read_text()) for path in samples]
    assert {report["solver"] for report in reports} == {"kinepose", "quamo", "kinest", "rbm"}
    assert len(list(tmp_path.glob("*.blend"))) == len(list(tmp_path.glob("*.glb"))) == len(samples)
    assert preferences == {path: path.read_bytes() for path in blender.profile.rglob("*.blend")}


def test_blender_renders_and_passes_the_exit_status_on(blender, tmp_path):
    film = ["--last-frame", 11, "--render", "--engine", "cycles", "--samples", 1, "--resolution-x", 64]
    done = solve(blender, tmp_path / "absent.c3d", SAMPLES["markers"][1], "--out", tmp_path, *film)
    assert done.returncode == 1, done.stdout + done.stderr
    assert (tmp_path / "markers.mp4").read_bytes()[4:8] == b"ftyp"
    assert solve(blender, "--no-such-flag").returncode == 2
