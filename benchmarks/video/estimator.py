"""Takes from a real estimator: MediaPipe Pose, run over footage of the corpus. They are made once and cached."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ...addon.body.motion import Motion
from ...addon.body.skeleton import Skeleton
from ...addon.core.errors import KinesolveError
from ...training.corpus import CACHE
from .clips import FPS, choose_clips
from .footage import PIXELS, film

_CLIPS = {"val": 16, "test": 26}  # the test clips last over two minutes


def filmed(split: str) -> dict[Path, Motion]:
    return landmark_files(split, lambda: choose_clips(split, _CLIPS[split]))


def landmark_files(name: str, clips: Callable[[], dict[str, Motion]]) -> dict[Path, Motion]:
    """Files of world landmarks, each with the motion at `FPS` that was filmed for it. They are cached under `name`."""
    folder = CACHE / "mediapipe-1" / name
    if not folder.exists():
        unfinished = folder.with_suffix(".part")
        unfinished.mkdir(parents=True, exist_ok=True)
        jobs = {unfinished / f"{clip.replace('/', '-')}.json": motion for clip, motion in clips().items()}
        for path, motion in jobs.items():
            np.savez(path.with_suffix(".npz"), rest=motion.skeleton.rest, rotations=motion.rotations, root=motion.root)
        _run(jobs)
        unfinished.rename(folder)
    return {path: _truth(path.with_suffix(".npz")) for path in sorted(folder.glob("*.json"))}


def _truth(path: Path) -> Motion:
    with np.load(path) as file:
        return Motion(Skeleton(file["rest"]), file["rotations"], file["root"], FPS)


def _run(jobs: dict[Path, Motion]) -> None:
    if "MEDIAPIPE_PYTHON" not in os.environ:
        raise KinesolveError("Set MEDIAPIPE_PYTHON to the Python of an environment that has mediapipe 0.10.14.")
    command = [os.environ["MEDIAPIPE_PYTHON"], Path(__file__).with_name("landmarker.py"), PIXELS, FPS]
    command += [word for path, motion in jobs.items() for word in (len(motion), path)]
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE) as landmarker:
        assert landmarker.stdin is not None
        for motion in tqdm(jobs.values(), "Filming", unit="clip"):
            landmarker.stdin.writelines(picture.tobytes() for picture in film(motion))
    if landmarker.returncode:
        raise KinesolveError("MediaPipe failed; its own message is above.")
