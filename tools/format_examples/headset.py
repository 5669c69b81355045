"""A headset and two controllers, as runtimes and games log them."""

import json
import struct
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...addon.body import rotations as rot
from ...addon.body.skeleton import JOINT
from ...addon.core.arrays import Array
from ...addon.takes.take import TakeKind
from ...addon.takes.vocabulary import DEVICES
from .example import FPS, Y_UP, Example, motion, timed, write_rows, xyzw


def _world() -> tuple[Array, Array]:
    joints = np.array([JOINT["head"], JOINT["left_wrist"], JOINT["right_wrist"]])
    positions = motion().points(joints, np.array([[0, 0.07, 0.1], [0.07, -0.02, 0], [-0.07, -0.02, 0]]))
    return positions, rot.multiply(motion().world_rotations[:, joints], np.array([0.0, 0, 1, 0]))  # -Z is forward


def _openxr() -> tuple[Array, Array]:
    positions, turns = _world()
    return rot.rotate(Y_UP, positions), rot.multiply(Y_UP, turns)


def _unity() -> tuple[Array, Array]:
    positions, turns = _openxr()
    return positions * [1, 1, -1], turns * [1, -1, -1, 1]


def _euler(turns: Array, order: str) -> Array:
    """Degrees about x, y and z."""
    angles = Rotation.from_quat(xyzw(turns).reshape(-1, 4)).as_euler(order, degrees=True)
    return angles[:, [order.index(axis) for axis in "XYZ"]].reshape(-1, 3, 3)


def _example(path: Path) -> Example:
    return Example(path, TakeKind.HEADSET, DEVICES, *_world())


def _table(folder: Path, devices: str, parts: str, positions: Array, turns: Array) -> Example:
    header = ["Frame", "Time", *(device + part for device in devices.split() for part in parts.split())]
    return _example(write_rows(folder / "log.csv", [header, *timed(np.concatenate([positions, turns], axis=-1))]))


def unity_quaternions(folder: Path) -> Example:
    positions, turns = _unity()
    return _table(folder, "Head LCtrl RCtrl", "PosX PosY PosZ RotX RotY RotZ RotW", positions, xyzw(turns))


def unity_euler(folder: Path) -> Example:
    positions, turns = _unity()
    parts = "_posX _posY _posZ _rotX _rotY _rotZ"
    return _table(folder, "head lcontroller rcontroller", parts, positions, _euler(turns, "YXZ") % 360)


def unreal(folder: Path) -> Example:
    """Centimetres, Z up, left-handed, and devices that look along +X."""
    positions, turns = _world()
    mirror, own_axes = np.diag([1.0, -1, 1]), np.array([[0.0, 1, 0], [0, 0, 1], [-1, 0, 0]])
    angles = _euler(rot.from_matrix(mirror @ rot.to_matrix(turns) @ own_axes), "ZYX") * [-1, -1, 1]
    return _table(folder, "HMD LeftHand RightHand", ".X .Y .Z .Roll .Pitch .Yaw", 100 * positions @ mirror, angles)


def xr_catalogue(folder: Path) -> Example:
    positions, turns = _openxr()
    parts = ["pos_x", "pos_y", "pos_z", "rot_w", "rot_x", "rot_y", "rot_z"]
    header = ["", "delta_time_ms", *(f"{device}_{part}" for device in DEVICES for part in parts)]
    values = np.concatenate([100 * positions, turns], axis=-1)
    rows = ([frame, 1000 * frame / FPS, *row.ravel()] for frame, row in enumerate(values))
    return _example(write_rows(folder / "log.csv", [header, *rows]))


def _named(values: Array, keys: str) -> dict[str, float]:
    return dict(zip(keys, values.round(6).tolist(), strict=True))


def openxr_json(folder: Path) -> Example:
    positions, turns = _openxr()
    frames = [
        {"timestamp": 1.7e12 + 1000 * t / FPS}
        | {
            name: {"position": _named(positions[t, d], "xyz"), "orientation": _named(turns[t, d], "wxyz")}
            for d, name in enumerate(("hmd", "leftController", "rightController"))
        }
        for t in range(len(positions))
    ]
    (folder / "log.json").write_text(json.dumps({"app": "demo", "frames": frames}))
    return _example(folder / "log.json")


def json_lines(folder: Path) -> Example:
    positions, turns = _openxr()
    records = (
        {"t": t / FPS, "device": name, "pos": positions[t, d].tolist(), "rot": xyzw(turns[t, d]).tolist()}
        for t in range(len(positions))
        for d, name in enumerate(("head", "left", "right"))
    )
    (folder / "log.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    return _example(folder / "log.jsonl")


def aframe(folder: Path) -> Example:
    positions, turns = _openxr()
    angles = _euler(turns, "YXZ")
    recording = {
        key: {
            "poses": [
                {
                    "position": _named(at[d], "xyz"),
                    "rotation": _named(turn[d], "xyz"),
                    "timestamp": 5e4 + 1000 * t / FPS,
                }
                for t, (at, turn) in enumerate(zip(positions, angles, strict=True))
            ],
            "gamepad": {"hand": hand},
        }
        for d, (key, hand) in enumerate((("camera", ""), ("b", "left"), ("a", "right")))
    }
    (folder / "log.json").write_text(json.dumps(recording))
    return _example(folder / "log.json")


def bsor(folder: Path) -> Example:
    def strings(*texts: str) -> bytes:
        return b"".join(struct.pack("<i", len(text)) + text.encode() for text in texts)

    positions, turns = _unity()
    # The name's length is in characters, as some recorders write it.
    info = strings("0.9", "1.29", "0", "7", "Zoë", "steam", *["x"] * 7) + bytes(4) + strings("Standard", "Big", "")
    values = np.concatenate([positions, xyzw(turns)], axis=-1)
    frames = b"".join(struct.pack("<fi21f", t / FPS, 90, *row.ravel()) for t, row in enumerate(values))
    head = struct.pack("<iBB", 0x442D3D69, 1, 0) + info + bytes(21) + struct.pack("<Bi", 1, len(values))
    (folder / "replay.bsor").write_bytes(head + frames)
    return _example(folder / "replay.bsor")


WRITERS = (unity_quaternions, unity_euler, unreal, xr_catalogue, openxr_json, json_lines, aframe, bsor)
