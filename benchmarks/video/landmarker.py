"""Run MediaPipe Pose over square RGB frames from the standard input. It runs in MediaPipe's own environment.

python landmarker.py PIXELS FPS FRAMES OUT.json [FRAMES OUT.json ...]
"""

import json
import sys
from pathlib import Path

import mediapipe
import numpy as np


def read_landmarks(pixels: int, frames: int) -> list[list[dict[str, float]]]:
    """World landmarks of each frame, without MediaPipe's own filter. A frame with nobody in it is empty."""
    result = []
    with mediapipe.solutions.pose.Pose(model_complexity=1, smooth_landmarks=False) as pose:
        for _ in range(frames):
            image = np.frombuffer(sys.stdin.buffer.read(pixels * pixels * 3), np.uint8).reshape(pixels, pixels, 3)
            found = pose.process(image).pose_world_landmarks
            points = found.landmark if found else []
            result.append([{key: getattr(point, key) for key in ("x", "y", "z", "visibility")} for point in points])
    return result


if __name__ == "__main__":
    size, rate, *jobs = sys.argv[1:]
    for count, path in zip(jobs[::2], jobs[1::2], strict=True):
        Path(path).write_text(json.dumps({"fps": float(rate), "frames": read_landmarks(int(size), int(count))}))
