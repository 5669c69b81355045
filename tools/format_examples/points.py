"""Keypoints, as pose estimators and their users' scripts write them."""

import json
from pathlib import Path

import numpy as np

from ...addon.body import rotations as rot
from ...addon.core.arrays import Array
from ...addon.takes.take import TakeKind
from ...addon.takes.vocabulary import LAYOUTS
from ..samples.points import simulate_points
from .example import CAMERA, FPS, Y_UP, Example, motion, write_rows

_MEDIAPIPE = [name.replace("_toe", "_foot_index").upper() for name in LAYOUTS["mediapipe-33"]]
_ZED_LIMBS = "shoulder elbow wrist hip knee ankle big_toe small_toe heel"
_CAPTURY = "wrist elbow shoulder toe ankle knee hip"


def keypoints(layout: str, centred: bool = False) -> Array:
    """World positions; points that no solver uses, such as the corners of the eyes, sit on the nose."""
    take, names = simulate_points(motion(), LAYOUTS[layout]), LAYOUTS[layout]
    points = take.positions[:, [take.labels.index(name if name in take.labels else "nose") for name in names]]
    hips = [names.index(name) for name in (("mid_hip",) if "mid_hip" in names else ("left_hip", "right_hip"))]
    return points - centred * points[:, hips].mean(axis=1, keepdims=True)


def _example(path: Path, layout: str, points: Array, fps: float | None = None) -> Example:
    return Example(path, TakeKind.KEYPOINTS, LAYOUTS[layout], points, fps=fps)


def _json(path: Path, content: object) -> Path:
    path.write_text(json.dumps(content))
    return path


def _landmarks() -> tuple[Array, list[list[list[float]]]]:
    world = keypoints("mediapipe-33", centred=True)
    return world, rot.rotate(CAMERA, world).round(5).tolist()


def mediapipe_nested(folder: Path) -> Example:
    world, frames = _landmarks()
    world[3], frames[3] = np.nan, []
    return _example(_json(folder / "pose.json", frames), "mediapipe-33", world)


def mediapipe_named(folder: Path) -> Example:
    world, frames = _landmarks()
    named = [dict(zip(_MEDIAPIPE, frame, strict=True)) for frame in frames]
    return _example(_json(folder / "pose.json", named), "mediapipe-33", world)


def mediapipe_records(folder: Path) -> Example:
    """World landmarks beside image landmarks, and a frame without anyone."""
    world, frames = _landmarks()
    world[0], frames[0] = np.nan, []

    def listed(frame: list[list[float]], shift: float) -> list[dict[str, float]]:
        return [{"x": x + shift, "y": y + shift, "z": z, "visibility": 0.9} for x, y, z in frame]

    records = [{"pose_landmarks": listed(f, 0.5), "pose_world_landmarks": listed(f, 0)} for f in frames]
    return _example(_json(folder / "pose.json", {"fps": FPS, "frames": records}), "mediapipe-33", world, FPS)


def mediapipe_wide(folder: Path) -> Example:
    world, frames = _landmarks()
    header = [f"{part}{number}" for number in range(1, 34) for part in "xyzv"]
    rows = (["jump", *(value for point in frame for value in (*point, 0.9))] for frame in frames)
    return _example(write_rows(folder / "pose.csv", [["class", *header], *rows]), "mediapipe-33", world)


def freemocap_long(folder: Path) -> Example:
    world = keypoints("mediapipe-33")
    rows = (
        [t, t / FPS, "mediapipe_body", name.lower(), *(1000 * point)]
        for t, frame in enumerate(world)
        for name, point in zip(_MEDIAPIPE, frame, strict=True)
    )
    header = ["frame", "timestamp", "model", "keypoint", "x", "y", "z"]
    return _example(write_rows(folder / "by_frame.csv", [header, *rows]), "mediapipe-33", world, FPS)


def videopose3d(folder: Path) -> Example:
    world = keypoints("h36m-17", centred=True)
    np.save(folder / "pose.npy", rot.rotate(CAMERA, world).astype(np.float32))
    return _example(folder / "pose.npy", "h36m-17", world)


def coco_archive(folder: Path) -> Example:
    world = keypoints("coco-17")
    np.savez_compressed(folder / "pose.npz", keypoints_3d=1000 * world[None], frame_rate=FPS)
    return _example(folder / "pose.npz", "coco-17", world, FPS)


def mmpose(folder: Path) -> Example:
    world = keypoints("h36m-17", centred=True)
    world[..., 2] -= world[..., 2].min(axis=1, keepdims=True)
    frames = [
        {"frame_id": t + 1, "instances": [{"keypoints": (points * [-1, 1, 1]).tolist(), "keypoint_scores": [1.0] * 17}]}
        for t, points in enumerate(world)
    ]
    return _example(_json(folder / "results.json", {"meta_info": {}, "instance_info": frames}), "h36m-17", world)


def easymocap_keypoints(folder: Path) -> Example:
    world = keypoints("body-25")
    rows = np.concatenate([world, np.ones((*world.shape[:2], 1))], axis=-1)
    world[5, 4], rows[5, 4] = np.nan, 0
    (folder / "keypoints3d").mkdir(exist_ok=True)
    for frame, points in enumerate(rows):
        _json(folder / "keypoints3d" / f"{frame:06}.json", [{"id": 0, "keypoints3d": points.tolist()}])
    return _example(folder / "keypoints3d" / "000002.json", "body-25", world)


def zed(folder: Path) -> Example:
    """BODY_38, in frames that are keyed by their time in milliseconds."""
    limbs = [f"{side}_{part}" for part in _ZED_LIMBS.split() for side in ("left", "right")]
    take = simulate_points(motion(), ["mid_hip", "thorax", "nose", *limbs])
    points = np.zeros((len(take), 38, 3))
    points[:, [0, 4, 5, *range(12, 30)]] = rot.rotate(Y_UP, take.positions)
    frames = {
        str(stamp // 10**6): {"timestamp": stamp, "body_list": [{"id": 3, "keypoint": frame.tolist()}]}
        for stamp, frame in zip(range(17 * 10**17, 18 * 10**17, int(1e9 / FPS)), points, strict=False)
    }
    return Example(_json(folder / "bodies.json", frames), TakeKind.KEYPOINTS, take.labels, take.positions)


def captury(folder: Path) -> Example:
    joints = {
        f"{side}_{part}": f"{side[0].upper()}{part.title()}" for side in ("left", "right") for part in _CAPTURY.split()
    }
    take = simulate_points(motion(), list(joints))
    values = np.concatenate([1000 * rot.rotate(Y_UP, take.positions), np.full(take.positions.shape, 9.0)], axis=-1)
    names = [cell for name in joints.values() for cell in (f"{name}Positions", "", "", f"{name}Angles", "", "")]
    rows: list[list[object]] = [
        ["Frames", len(take)],
        ["", "", "", *names],
        ["Frame", "Sub Frame", "Annotations", *"XYZXYZ" * len(joints)],
        ["", "", "", *(["mm"] * 3 + ["deg"] * 3) * len(joints)],
        *([frame, 0, "", *row.ravel()] for frame, row in enumerate(values)),
        [],
        ["Camera Calibration", "Origin"],
        ["Camera 1", 1.0, 2.0, 3.0],
    ]
    return Example(
        write_rows(folder / "take.csv", rows, ";"), TakeKind.KEYPOINTS, take.labels, take.positions, fps=None
    )


WRITERS = (
    mediapipe_nested, mediapipe_named, mediapipe_records, mediapipe_wide, freemocap_long, videopose3d, coco_archive,
    mmpose, easymocap_keypoints, zed, captury,
)  # fmt: skip
