"""Find the keypoint layout of an array without names, from the number of points and the bone lengths."""

from dataclasses import replace

import numpy as np

from ....core.errors import TakeError
from ...recording import Recording, sampled
from ...vocabulary import LAYOUTS
from ..anatomy import Figure, median

_H36M, _BODY_25 = LAYOUTS["h36m-17"], LAYOUTS["body-25"]
_RAW_H36M = dict(zip((0, 1, 2, 3, 6, 7, 8, 12, 13, 14, 15, 17, 18, 19, 25, 26, 27), _H36M, strict=True))
_ORDERS = {
    **LAYOUTS,
    "coco-wholebody": (*LAYOUTS["coco-17"], *_BODY_25[19:]),
    "openpose-18": (*_BODY_25[:8], *_BODY_25[9:19]),
    "body-15": _BODY_25[:15],
    "h36m-32": tuple(_RAW_H36M.get(index, "") for index in range(28)),
    "kinect-25": (
        "mid_hip", "mid_spine", "", "head",
        *(f"{side}_{part}" for side in ("left", "right") for part in ("shoulder", "elbow", "wrist", "hand")),
        *(f"{side}_{part}" for side in ("left", "right") for part in ("hip", "knee", "ankle", "foot")), "thorax",
    ),
}  # fmt: skip
# Longer arrays start with a body and go on with hands, face or extra joints.
COUNTS = {
    15: ("body-15",), 17: ("h36m-17", "coco-17"), 18: ("openpose-18",), 22: ("smpl-22",), 23: ("coco-wholebody",),
    24: ("smpl-24",), 25: ("body-25", "kinect-25"), 26: ("halpe-26",), 32: ("h36m-32",), 133: ("coco-wholebody",),
    136: ("halpe-26",),
    **dict.fromkeys((33, 39, 75, 543, 553), ("mediapipe-33",)),
    **dict.fromkeys((44, 49, 67, 118, 135, 137), ("body-25",)),
    **dict.fromkeys((29, 45, 71), ("smpl-24",)),
    **dict.fromkeys((52, 55, 73, 127, 144), ("smpl-22",)),
}  # fmt: skip
_FEWEST_MARKERS, _MOST_MARKERS = 25, 130
_MOST_STRETCH = 0.06  # share by which the steadiest distance of a usual marker changes
_MOST_MISFIT = 0.3  # mean departure of log bone lengths from a person's


def is_marker_array(recording: Recording) -> bool:
    """Whether unnamed points are markers: they make no keypoint layout, and each keeps its distance to another."""
    count = recording.positions.shape[1]
    if not _FEWEST_MARKERS <= count <= _MOST_MARKERS:
        return False
    if any(_misfit(recording, layout) <= _MOST_MISFIT for layout in COUNTS.get(count, ())):
        return False
    points = sampled(recording.positions, 30)
    distances = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1) * np.where(np.eye(count), np.nan, 1)
    stretch = np.fmax.reduce(distances, axis=0) / np.maximum(np.fmin.reduce(distances, axis=0), 1e-12) - 1
    return median(np.fmin.reduce(np.where(stretch > 0, stretch, np.nan), axis=1)) < _MOST_STRETCH


def name_keypoints(recording: Recording, given: str | None) -> Recording:
    """The recording with the labels of its layout, and only the tracks that the layout names."""
    count = recording.positions.shape[1]
    if given and count < len(_ORDERS[given]):
        raise TakeError(f"has {count} points a frame, too few for {given}. Choose another Keypoint Layout (--layout).")
    if not given and count not in COUNTS:
        raise TakeError(
            f"has {count} unnamed points a frame, which is no known layout. If they start with one of "
            f"{', '.join(LAYOUTS)}, choose it under Keypoint Layout (--layout)."
        )
    misfits = {layout: _misfit(recording, layout) for layout in ([given] if given else COUNTS[count])}
    layout = min(misfits, key=misfits.__getitem__)
    evidence = "given" if given else f"{count} points" + (", and the bones' proportions" if len(misfits) > 1 else "")
    if misfits[layout] > _MOST_MISFIT:
        recording = recording.warning(
            f"Read as {layout}, the limbs are out of proportion. Check the layout (--layout)."
        )
    tracks = [index for index, name in enumerate(_ORDERS[layout]) if name]
    labels = tuple(filter(None, _ORDERS[layout]))
    named = replace(recording.tracks(tracks), labels=labels, layout=layout if layout in LAYOUTS else "")
    return named.assuming("layout", f"{layout} ({evidence})")


def _misfit(recording: Recording, layout: str) -> float:
    ratios = Figure(_ORDERS[layout], recording.positions).bone_ratios()
    logs = np.log(np.maximum(ratios[np.isfinite(ratios)], 1e-9))
    return float(np.mean(np.abs(logs - np.median(logs)))) if logs.size else 0.0
