"""Put the pose estimator into addon/assets/estimator/: `python -m kinesolve.tools.fetch_estimator`.

The weights are MediaPipe's. They come out of Google's own wheel, which is only unpacked and never installed.
"""

import hashlib
import subprocess
import sys
import zipfile
from pathlib import Path

from ..addon.core.errors import KinesolveError
from ..addon.core.files import atomic
from ..addon.footage.cache import cache_folder
from ..addon.footage.tracking.estimator import ESTIMATOR, is_installed

VERSION = "0.10.14"
WHEEL = f"mediapipe-{VERSION}-cp311-cp311-manylinux_2_17_x86_64.manylinux2014_x86_64.whl"
SHA256 = "a807328339e7356fda0bb14df12fedbf1d33bdf81649c5f8666b0026b1cc30b4"
MODELS = {
    "detector": (
        "mediapipe/modules/pose_detection/pose_detection.tflite",
        {"Identity": "boxes", "Identity_1": "scores"},
    ),
    "landmarks": (
        "mediapipe/modules/pose_landmark/pose_landmark_full.tflite",
        {"Identity": "landmarks", "Identity_1": "presence", "Identity_3": "heatmaps", "Identity_4": "world"},
    ),
    "hands": (
        "mediapipe/modules/hand_landmark/hand_landmark_full.tflite",
        {"Identity": "landmarks", "Identity_1": "presence", "Identity_3": "world"},
    ),
}
"""Our name -> the file in the wheel, and the outputs that are kept."""

_NOTICE = f"""The .onnx files here are the pose detector and the full pose and hand landmark models
of MediaPipe {VERSION}.
Copyright The MediaPipe Authors. They are under the Apache License 2.0: see LICENSE in this folder.
Kinesolve's build converted them from TFLite to ONNX, and left the segmentation output out.
"""


def download() -> Path:
    """The locked wheel, from the cache if it is there."""
    wheel = cache_folder() / WHEEL
    if not _matches(wheel):
        print(f"Fetching {WHEEL}", flush=True)
        wheel.unlink(missing_ok=True)
        target = ["--only-binary=:all:", "--platform=manylinux2014_x86_64", "--python-version=3.11"]
        pip = [sys.executable, "-m", "pip", "download", "-qq", "--no-deps", *target, f"--dest={wheel.parent}"]
        if subprocess.run([*pip, f"mediapipe=={VERSION}"]).returncode:
            raise KinesolveError(f"{WHEEL}: pip could not download it, for the reason above. Check the connection.")
        if not _matches(wheel):
            wheel.unlink(missing_ok=True)
            raise KinesolveError(f"{WHEEL}: the download does not match its locked hash. Check pip's package index.")
    return wheel


def install() -> None:
    """Fetch and convert the weights, unless they are there."""
    if is_installed():
        return
    from .tflite_to_onnx import convert

    with zipfile.ZipFile(download()) as wheel:
        files = {"NOTICE": _NOTICE.encode(), "LICENSE": wheel.read(f"mediapipe-{VERSION}.dist-info/LICENSE")}
        for name, (member, outputs) in MODELS.items():
            files[f"{name}.onnx"] = convert(wheel.read(member), outputs).SerializeToString()
    ESTIMATOR.mkdir(exist_ok=True)
    for name, content in files.items():
        with atomic(ESTIMATOR / name) as scratch:
            scratch.write_bytes(content)


def _matches(wheel: Path) -> bool:
    return wheel.exists() and hashlib.sha256(wheel.read_bytes()).hexdigest() == SHA256


if __name__ == "__main__":
    try:
        install()
    except ImportError as error:
        sys.exit(f"{error.name} is missing. Install Kinesolve with its `video` extra.")
    except (KinesolveError, OSError) as error:
        sys.exit(str(error))
