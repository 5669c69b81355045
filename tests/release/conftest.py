import os
import platform
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

ZIPS = {"Linux": "linux_x64", "Windows": "windows_x64", "Darwin": "macos_arm64"}


@dataclass(frozen=True)
class Blender:
    program: str
    profile: Path  # stands for the user's preferences and extensions

    @property
    def environment(self):
        return {**os.environ, "BLENDER_USER_RESOURCES": str(self.profile)}

    def run(self, *arguments):
        command = [self.program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=600)


@pytest.fixture(scope="session")
def blender(tmp_path_factory):
    """A real Blender with a fresh profile, in which this platform's zip is installed and enabled."""
    if "KINESOLVE_BLENDER" not in os.environ:
        pytest.skip("KINESOLVE_BLENDER does not name a real Blender")
    archives = list((Path(__file__).parents[2] / "dist").glob(f"kinesolve-*-{ZIPS[platform.system()]}.zip"))
    assert archives, "Build the zips first: python make.py zips"
    blender = Blender(os.environ["KINESOLVE_BLENDER"], tmp_path_factory.mktemp("profile"))
    done = blender.run("--command", "extension", "install-file", "--repo", "user_default", "--enable", archives[0])
    assert done.returncode == 0, done.stdout + done.stderr
    return blender
