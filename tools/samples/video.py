"""The video sample: MediaPipe's world landmarks as a slightly tilted camera would give them, with simulated errors.

python -m kinesolve.tools.samples.video
"""

import json

import numpy as np

from ...addon.body import rotations as rot
from ...addon.core.files import atomic
from ...addon.samples import SAMPLES
from ...addon.solvers.kinepose.landmarks import KEYPOINTS, Landmark, place
from ...addon.takes.vocabulary import LAYOUTS
from ...training.quamo.simulate import as_estimated
from .source import sample_motion

_FPS, _LEVEL, _SEED = 30.0, 0.6, 0
_VIEW = rot.multiply(rot.from_rotvec(np.array([0.12, 0.0, 0.0])), rot.about_z(1.0))  # from above and from the side
_THUMB = Landmark("left_wrist", "left_wrist", (0.05, -0.015, 0.04))
_SHAKE = 0.002  # metres, of each landmark on its own
_VISIBILITY = 0.98


def main() -> None:
    motion = as_estimated(sample_motion().resampled(_FPS).moved(_VIEW), _LEVEL, _SEED)
    names, marks = LAYOUTS["mediapipe-33"], KEYPOINTS | {"left_thumb": _THUMB, "right_thumb": _THUMB.mirrored()}
    points = np.random.default_rng(_SEED).normal(
        motion.points(*place([marks[n] for n in names], motion.skeleton)), _SHAKE
    )
    points -= points[:, [names.index("left_hip"), names.index("right_hip")]].mean(axis=1, keepdims=True)
    frames = [
        [{"x": x, "y": -z, "z": y, "visibility": _VISIBILITY} for x, y, z in frame.tolist() if np.isfinite(x)]
        for frame in points.round(4)
    ]
    with atomic(SAMPLES["video"][1]) as scratch:
        scratch.write_text(json.dumps({"fps": _FPS, "frames": frames}, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
