"""Markers and rigid bodies, as Vicon, OptiTrack and OpenSim write them."""

import re
from collections.abc import Iterable
from pathlib import Path

import ezc3d
import numpy as np
from scipy.spatial.transform import Rotation

from ...addon.body import rotations as rot
from ...addon.body.skeleton import JOINT, SIDES
from ...addon.core.arrays import Array
from ...addon.takes.take import TakeKind
from ..samples.points import PLUG_IN_GAIT, simulate_points
from .example import FPS, Y_UP, Example, motion, timed, write_rows, xyzw

_LIMBS = {"upper_arm": "shoulder", "forearm": "elbow", "hand": "wrist", "thigh": "hip", "shin": "knee", "foot": "ankle"}
_CARRIERS = {"head": "head", "chest": "spine3"} | {f"{s}_{b}": f"{s}_{j}" for b, j in _LIMBS.items() for s in SIDES}
_TITLES = [name.title().replace("_", "") for name in _CARRIERS]


def _markers() -> Array:
    return simulate_points(motion(), PLUG_IN_GAIT).positions


def _bodies() -> tuple[Array, Array]:
    joints = [JOINT[joint] for joint in _CARRIERS.values()]
    return motion().joints[:, joints], motion().world_rotations[:, joints]


def _of_markers(path: Path, fps: float | None = FPS) -> Example:
    return Example(path, TakeKind.MARKERS, PLUG_IN_GAIT, _markers(), fps=fps)


def _of_bodies(path: Path) -> Example:
    return Example(path, TakeKind.RIGID_BODIES, tuple(_CARRIERS), *_bodies())


def write_c3d(path: Path, labels: list[str], positions: Array, fps: float = FPS) -> Path:
    file = ezc3d.c3d()
    for name, value in {"RATE": [fps], "LABELS": labels, "UNITS": ["mm"]}.items():
        file["parameters"]["POINT"][name]["value"] = value
    file["data"]["points"] = np.concatenate([1000 * positions.T, np.ones((1, *positions.T.shape[1:]))])
    file.write(str(path))
    return path


def c3d(folder: Path) -> Example:
    return _of_markers(write_c3d(folder / "take.c3d", [f"Ann:{name}" for name in PLUG_IN_GAIT], _markers()))


def c3d_triplets(folder: Path) -> Example:
    positions, turns = _bodies()
    points = np.stack([positions + rot.rotate(turns, 0.02 * axis) for axis in np.diag([0.0, 1, 1])], axis=2)
    labels = [title + axis for title in _TITLES for axis in ("", "Y", "Z")]
    return _of_bodies(write_c3d(folder / "take.c3d", labels, points.reshape(len(points), -1, 3)))


def _section(title: str, names: list[str], axes: list[str], units: list[str], values: Array) -> list[list[object]]:
    header: list[list[object]] = [
        [title],
        [int(FPS)],
        ["", "", *(cell for name in names for cell in [name] + [""] * (len(axes) - 1))],
        ["Frame", "Sub Frame", *axes * len(names)],
        ["", "", *units * len(names)],
    ]
    return [*header, *([frame, 0, *row.ravel()] for frame, row in enumerate(values, 7)), []]


def nexus_trajectories(folder: Path) -> Example:
    forces = _section("Devices", ["Plate - Force"], ["Fx", "Fy", "Fz"], ["N"] * 3, np.ones((200, 3)))
    markers = _section("Trajectories", [f"Ann:{n}" for n in PLUG_IN_GAIT], list("XYZ"), ["mm"] * 3, 1000 * _markers())
    return _of_markers(write_rows(folder / "take.csv", forces + markers))


def nexus_segments(folder: Path) -> Example:
    positions, turns = _bodies()
    values = np.concatenate([np.degrees(rot.to_rotvec(turns)), 1000 * positions], axis=-1)
    axes, units = ["RX", "RY", "RZ", "TX", "TY", "TZ"], ["deg"] * 3 + ["mm"] * 3
    rows = _section("Segments", [f"Ann:{title}" for title in _TITLES], axes, units, values)
    return _of_bodies(write_rows(folder / "take.csv", rows))


def nexus_ascii(folder: Path) -> Example:
    names = ["", *(cell for name in PLUG_IN_GAIT for cell in (name, "", ""))]
    header = [["Trial"], ["Date:"], [], ["TRAJECTORIES"], [20, "Hz"], names, ["Field #", *"XYZ" * len(PLUG_IN_GAIT)]]
    rows = [[frame, *row.ravel()] for frame, row in enumerate(1000 * _markers(), 1)]
    return _of_markers(write_rows(folder / "take.csv", [*header, *rows, [], ["ANALOG"], [1000, "Hz"], [1, 0.5]]))  # type: ignore[list-item]


def tracker_helical(folder: Path) -> Example:
    positions, turns = _bodies()
    values = np.concatenate([rot.to_rotvec(turns), 1000 * positions], axis=-1)
    names, axes = [f"Global Angle {title}:{title}" for title in _TITLES], ["RX", "RY", "RZ", "TX", "TY", "TZ"]
    return _of_bodies(
        write_rows(folder / "take.csv", _section("Objects", names, axes, ["rad"] * 3 + ["mm"] * 3, values))
    )


def tracker_quaternion(folder: Path) -> Example:
    positions, turns = _bodies()
    values = np.concatenate([1000 * positions, xyzw(turns)], axis=-1)
    names, axes = [f"Global Angle (Quaternion) {t}:{t}" for t in _TITLES], ["TX", "TY", "TZ", "RX", "RY", "RZ", "RW"]
    return _of_bodies(
        write_rows(folder / "take.csv", _section("Objects", names, axes, ["mm"] * 3 + [""] * 4, values), ";")
    )


def _motive(folder: Path, kind: str, names: list[str], rotation: str, turns: Array) -> Example:
    axes = [*"XYZW"[: turns.shape[-1]], *"XYZ"]
    facts = {"Format Version": 1.23, "Export Frame Rate": FPS, "Rotation Type": rotation, "Length Units": "Millimeters"}
    header = [
        [str(cell) for pair in facts.items() for cell in pair],
        [],
        ["", "Type", *[kind] * len(axes) * len(names)],
        ["", "Name", *(name for name in names for _ in axes)],
        ["", "ID", *["1"] * len(axes) * len(names)],
        ["", "", *(["Rotation"] * turns.shape[-1] + ["Position"] * 3) * len(names)],
        ["Frame", "Time (Seconds)", *axes * len(names)],
    ]
    values = np.concatenate([turns, 1000 * rot.rotate(Y_UP, _bodies()[0])], axis=-1)
    return _of_bodies(write_rows(folder / "take.csv", [*header, *timed(values)]))


def motive_bodies(folder: Path) -> Example:
    return _motive(folder, "Rigid Body", _TITLES, "Quaternion", xyzw(rot.multiply(Y_UP, _bodies()[1])))


def motive_bones(folder: Path) -> Example:
    turns = xyzw(rot.multiply(Y_UP, _bodies()[1]))
    angles = Rotation.from_quat(turns.reshape(-1, 4)).as_euler("XYZ", degrees=True).reshape(len(turns), -1, 3)
    parts = ["Head", "Chest", *(s + part for part in ("UArm", "FArm", "Hand", "Thigh", "Shin", "Foot") for s in "LR")]
    return _motive(folder, "Bone", [f"Skeleton_{part}" for part in parts], "XYZ", angles)


def trc(folder: Path) -> Example:
    opensim = {"LASI": "L.ASIS", "RASI": "R.ASIS", "RKNE": "R.Knee.Lat", "RSHO": "R.Acromium", "STRN": "Sternum"}
    header: list[list[object]] = [
        ["PathFileType", 4, "(X/Y/Z)", "take.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [FPS, FPS, len(motion()), len(PLUG_IN_GAIT), "mm"],
        ["Frame#", "Time", *(cell for name in PLUG_IN_GAIT for cell in (opensim.get(name, name), "", ""))],
        ["", "", *(f"{axis}{n + 1}" for n in range(len(PLUG_IN_GAIT)) for axis in "XYZ")],
        [],
    ]
    return _of_markers(write_rows(folder / "take.trc", header + timed(1000 * rot.rotate(Y_UP, _markers()), 1), "\t"))


def _qualisys_header() -> list[list[object]]:
    facts = {"NO_OF_FRAMES": len(motion()), "NO_OF_MARKERS": len(PLUG_IN_GAIT), "FREQUENCY": FPS, "DATA_INCLUDED": "3D"}
    return [*map(list, facts.items()), ["EVENT", "Start", 3, 0.04], ["MARKER_NAMES", *PLUG_IN_GAIT]]


def qualisys(folder: Path) -> Example:
    headings = ["Frame", "Time", *(f"{name} {axis}" for name in PLUG_IN_GAIT for axis in "XYZ")]
    rows: list[Iterable[object]] = [*_qualisys_header(), headings, *timed(1000 * _markers(), 1)]
    return _of_markers(write_rows(folder / "take.tsv", rows, "\t"))


def qualisys_without_headings(folder: Path) -> Example:
    rows = [*_qualisys_header(), *(1000 * row.ravel() for row in _markers())]
    return _of_markers(write_rows(folder / "take.tsv", rows, "\t"))


def theia(folder: Path) -> Example:
    """Segment matrices in a C3D file's ROTATION group."""
    positions, turns = _bodies()
    matrices = np.tile(np.eye(4), (*positions.shape[:2], 1, 1))
    matrices[..., :3, :3], matrices[..., :3, 3] = rot.to_matrix(turns), 1000 * positions
    short = {"left_": "l_", "right_": "r_", "upper_arm": "uarm", "forearm": "larm", "shin": "shank", "chest": "torso"}
    labels = [re.sub("|".join(short), lambda match: short[match[0]], name) + "_4X4" for name in _CARRIERS]
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [FPS]
    file.add_parameter("ROTATION", "RATE", [FPS])
    file.add_parameter("ROTATION", "LABELS", labels)
    file["data"]["points"], file["data"]["rotations"] = np.ones((4, 0, len(positions))), matrices.transpose(2, 3, 1, 0)
    file.write(str(folder / "take.c3d"))
    return _of_bodies(folder / "take.c3d")


def marker_table(folder: Path) -> Example:
    header = [f"{name.lower()} ({axis})" for name in PLUG_IN_GAIT for axis in "xyz"]
    return _of_markers(write_rows(folder / "take.csv", [header, *(100 * row.ravel() for row in _markers())]), None)


def steamvr_log(folder: Path) -> Example:
    """One row a device, in Unity's axes."""
    roles = {"head": "HMD", "chest": "tracker_chest", "left_hand": "LeftController", "right_hand": "RightController"}
    roles |= {"left_foot": "tracker_left_foot", "right_foot": "tracker_right_foot"}
    positions, turns = (values[:, [list(_CARRIERS).index(name) for name in roles]] for values in _bodies())
    turns = rot.multiply(turns, np.array([0.0, 0, 1, 0]))  # devices look along -Z
    values = np.concatenate([rot.rotate(Y_UP, positions) * [1, 1, -1], rot.multiply(Y_UP, turns) * [1, -1, -1, 1]], -1)
    rows = [
        [t / FPS, role, *row] for t, frame in enumerate(values) for role, row in zip(roles.values(), frame, strict=True)
    ]
    path = write_rows(folder / "take.csv", [["time", "device", "x", "y", "z", "qw", "qx", "qy", "qz"], *rows])
    return Example(path, TakeKind.RIGID_BODIES, tuple(roles), positions, turns)


WRITERS = (
    c3d, c3d_triplets, nexus_trajectories, nexus_segments, nexus_ascii, tracker_helical, tracker_quaternion,
    motive_bodies, motive_bones, trc, qualisys, qualisys_without_headings, theia, marker_table, steamvr_log,
)  # fmt: skip
