"""Write wheels/lock.toml and the manifest's list of wheels: `python -m kinesolve.tools.lock_wheels`."""

import re
from dataclasses import asdict

from .wheel_lock import FORMAT_VERSION, LOCK, MANIFEST, PLATFORMS, fetch

# scipy 1.15 is the last to run on Blender 4.2's numpy 1.24. onnxruntime 1.20 runs on macOS 13, and imports none of
# its declared dependencies but numpy. numpy itself is Blender's.
VERSIONS = {
    "3.11": {"scipy": "1.15.3", "onnxruntime": "1.20.1"},
    "3.13": {"scipy": "1.17.1", "onnxruntime": "1.20.1"},
}


def main() -> None:
    wheels = [
        fetch(name, version, python, platform)
        for platform in PLATFORMS
        for python, packages in VERSIONS.items()
        for name, version in packages.items()
    ]
    tables = ("".join(f'{key} = "{value}"\n' for key, value in asdict(wheel).items()) for wheel in wheels)
    head = f"# Written by tools/lock_wheels.py.\nformat_version = {FORMAT_VERSION}\n"
    LOCK.write_text("\n[[wheel]]\n".join([head, *tables]), encoding="utf-8")
    listed = "".join(f'    "./wheels/{wheel.file}",\n' for wheel in wheels)
    manifest = re.sub(r"(?ms)^wheels = \[.*?^\]", f"wheels = [\n{listed}]", MANIFEST.read_text(encoding="utf-8"))
    MANIFEST.write_text(manifest, encoding="utf-8")


if __name__ == "__main__":
    main()
