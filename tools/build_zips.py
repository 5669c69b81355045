"""Build the extension's zip for each platform, and validate it: `python -m kinesolve.tools.build_zips`."""

import subprocess
import sys
from importlib.metadata import files

from . import fetch_estimator
from .wheel_lock import ROOT, fill

DIST = ROOT / "dist"


def extension_command() -> list[str]:
    """The program behind `blender --command extension`. The bpy wheel carries it, and it runs without loading bpy."""
    script = next(file for file in files("bpy") or () if file.name == "blender_ext.py")
    return [sys.executable, str(script.locate())]


def main() -> None:
    fill()
    fetch_estimator.install()
    DIST.mkdir(exist_ok=True)
    for stale in DIST.glob("kinesolve-*.zip"):
        stale.unlink()
    extension = extension_command()
    subprocess.run(
        [*extension, "build", "--split-platforms", f"--source-dir={ROOT}", f"--output-dir={DIST}"], check=True
    )
    for archive in sorted(DIST.glob("kinesolve-*.zip")):
        subprocess.run([*extension, "validate", str(archive)], check=True)


if __name__ == "__main__":
    main()
