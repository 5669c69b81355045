"""A skeleton without a skin that bends its left elbow and walks along -Y, as glTF and as text FBX, for tests."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..addon.body import rotations as rot
from ..addon.core.arrays import Array
from .odd_rigs import OddRig

FRAMES, FPS = 11, 25
STRIDE = 0.5  # metres over the clip
_TICKS = 46186158000  # FBX's in a second
_TIMES = np.arange(FRAMES) / FPS
_SHARES = np.linspace(0, 1, FRAMES)


def _offsets(rig: OddRig) -> Array:
    """From each parent, with Y up."""
    heads = np.vstack([rot.rotate(rot.inverse(rot.Y_UP_TO_Z_UP), rig.tree.heads), np.zeros(3)])
    return heads[:-1] - heads[list(rig.tree.parents)]


def write_gltf(path: Path, rig: OddRig, bends: Mapping[str, float]) -> None:
    """A clip for each of `bends`, in degrees. Only the first clip travels."""
    tree, offsets, elbow = rig.tree, _offsets(rig), rig.tree.names.index(rig.joints["left_elbow"])
    nodes = [
        {"name": name, "translation": offset.tolist(), "children": tree.children[bone]}
        for bone, (name, offset) in enumerate(zip(tree.names, offsets, strict=True))
    ]
    arrays = [_TIMES[:, None], offsets[0] + np.outer(_SHARES, (0, 0, STRIDE))]
    animations: list[dict[str, object]] = []
    for name, bend in bends.items():
        targets = [(len(arrays), elbow, "rotation"), *[(1, 0, "translation")] * (not animations)]
        arrays.append(np.roll(rot.from_rotvec(np.outer(_SHARES, (0, -np.radians(bend), 0))), -1, axis=1))
        samplers = [{"input": 0, "output": output} for output, _, _ in targets]
        channels = [{"sampler": at, "target": {"node": n, "path": kind}} for at, (_, n, kind) in enumerate(targets)]
        animations.append({"name": name, "samplers": samplers, "channels": channels})
    blobs = [array.astype("<f4").tobytes() for array in arrays]
    kinds, prefix = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}, "data:application/octet-stream;base64,"
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{key: value for key, value in node.items() if value} for node in nodes],
        "animations": animations,
        "buffers": [{"byteLength": len(blob), "uri": prefix + base64.b64encode(blob).decode()} for blob in blobs],
        "bufferViews": [{"buffer": at, "byteLength": len(blob)} for at, blob in enumerate(blobs)],
        "accessors": [
            {"bufferView": at, "componentType": 5126, "count": FRAMES, "type": kinds[array.shape[1]]}
            for at, array in enumerate(arrays)
        ],
    }
    path.write_text(json.dumps(document))


def write_text_fbx(path: Path, rig: OddRig, bend: float) -> None:
    """In centimetres, with the one clip "Take 001"."""
    tree, offsets, elbow = rig.tree, 100 * _offsets(rig), rig.tree.names.index(rig.joints["left_elbow"])
    objects = ['AnimationStack: 1, "AnimStack::Take 001", "" {\n}', 'AnimationLayer: 2, "AnimLayer::Layer0", "" {\n}']
    links = ['"OO",2,1']
    for bone, (name, parent) in enumerate(zip(tree.names, tree.parents, strict=True)):
        place = f'P: "Lcl Translation", "Lcl Translation", "", "A",{_listed(offsets[bone])}'
        objects.append(f'Model: {100 + bone}, "Model::{name}", "LimbNode" {{\nProperties70: {{\n{place}\n}}\n}}')
        objects.append(f'NodeAttribute: {500 + bone}, "NodeAttribute::", "LimbNode" {{\nTypeFlags: "Skeleton"\n}}')
        links += [f'"OO",{100 + bone},{100 + parent if parent >= 0 else 0}', f'"OO",{500 + bone},{100 + bone}']
    travel = offsets[0] + np.outer(_SHARES, (0, 0, 100 * STRIDE))
    for node, bone, kind, values in (
        (10, elbow, "Rotation", np.outer(_SHARES, (0, -bend, 0))),
        (20, 0, "Translation", travel),
    ):
        objects.append(f'AnimationCurveNode: {node}, "AnimCurveNode::{kind[0]}", "" {{\n}}')
        links += [f'"OO",{node},2', f'"OP",{node},{100 + bone}, "Lcl {kind}"']
        for curve, (axis, column) in enumerate(zip("XYZ", values.T, strict=True), start=node + 1):
            keys = {
                "KeyTime": np.round(_TIMES * _TICKS).astype(np.int64), "KeyValueFloat": column,
                "KeyAttrFlags": np.array([4]), "KeyAttrDataFloat": np.zeros(4, int),
                "KeyAttrRefCount": np.array([FRAMES]),
            }  # fmt: skip
            body = "\n".join(f"{key}: *{len(row)} {{\na: {_listed(row)}\n}}" for key, row in keys.items())
            objects.append(f'AnimationCurve: {curve}, "AnimCurve::", "" {{\n{body}\n}}')
            links.append(f'"OP",{curve},{node}, "d|{axis}"')
    settings = {"UpAxis": 1, "FrontAxis": 2, "CoordAxis": 0, "UnitScaleFactor": 1, "TimeMode": 10}
    settings |= dict.fromkeys(("UpAxisSign", "FrontAxisSign", "CoordAxisSign"), 1)
    sections = {
        "FBXHeaderExtension": ["FBXVersion: 7400"],
        "GlobalSettings": [
            "Properties70: {",
            *(f'P: "{k}", "int", "Integer", "",{v}' for k, v in settings.items()),
            "}",
        ],
        "Objects": objects,
        "Connections": [f"C: {link}" for link in links],
    }
    lines = [line for title, content in sections.items() for line in (f"{title}: {{", *content, "}")]
    path.write_text("\n".join(["; FBX 7.4.0 project file", *lines, ""]))


def _listed(values: Array) -> str:
    return ",".join(map(str, values.tolist()))
