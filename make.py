"""Set up .venv, then run one task.

python make.py demo    solve a bundled sample; leaves a .blend and a picture in out/
python make.py test    run the tests; further arguments go to pytest
python make.py zips    build the extension for each platform in dist/
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
BPY_PYTHONS = ("3.11", "3.13")  # the only ones that bpy is built for

SAMPLE = "addon/assets/samples/markers.c3d"
PICTURE = ["--render", "--render-format=still", "--engine=cycles", "--resolution-x=960", "--samples=8"]  # needs no GPU
TASKS = {
    "demo": ("bpy,video", ["kinesolve", "solve", SAMPLE, "--out=out", "--export=blend", *PICTURE]),
    "test": ("bpy,video,dask,training,benchmarks,dev", ["pytest"]),
    "zips": ("bpy,video", ["kinesolve.tools.build_zips"]),
}
"""Task -> the extras that it needs, and the module that it runs, with arguments."""


def find_python() -> list:
    """The command of an interpreter that bpy runs on, this one if it can be."""
    candidates = [[sys.executable]]
    for version in BPY_PYTHONS:
        candidates += [[f"python{version}"], ["py", f"-{version}"]]
    for command in candidates:
        if shutil.which(command[0]):
            answer = subprocess.run([*command, "--version"], capture_output=True, text=True).stdout
            if answer.startswith(tuple(f"Python {version}." for version in BPY_PYTHONS)):
                return command
    sys.exit(f"Blender's bpy module needs Python {' or '.join(BPY_PYTHONS)}, and neither was found. Install one.")


def set_up(extras: str) -> None:
    """Install this checkout into .venv, unless it is there already as pyproject.toml describes it.

    Then fetch the pose estimator, unless it is there.
    """
    if not PYTHON.exists():
        subprocess.run([*find_python(), "-m", "venv", "--clear", str(VENV)], check=True)
    stamp = VENV / f"installed-{extras}"
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != state:
        print(f"Installing into {VENV}. The first time takes a few minutes.", flush=True)
        subprocess.run([str(PYTHON), "-m", "pip", "install", "-qq", "-e", f".[{extras}]"], cwd=ROOT, check=True)
        stamp.write_text(state)
    subprocess.run([str(PYTHON), "-m", "kinesolve.tools.fetch_estimator"], cwd=ROOT, check=True)


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    extras, module = TASKS[sys.argv[1]]
    try:
        set_up(extras)
    except subprocess.CalledProcessError:
        sys.exit(f"Setting up {VENV} failed, for the reason above. Put that right, delete the folder and try again.")
    return subprocess.run([str(PYTHON), "-m", *module, *sys.argv[2:]], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main())
