"""Writes a solved range into a copy of an action. Every key outside the range stays."""

from typing import Any

import bpy
import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...finish.solution import Solution
from ..animation.bake import baked_frames, limit_hits
from ..animation.keys import replace_keys, sample_curve
from ..animation.posing import motion_channels, read_motion
from ..compat import assign_action, curves_of
from ..custom_properties import read_record
from ..problems.problem_list import replace_problems


def splice_action(
    body: bpy.types.Object, action: bpy.types.Action, solution: Solution, frames: Array
) -> bpy.types.Action:
    """Give the body a copy of `action` that plays `solution` on `frames`."""
    before, copy = read_motion(body, action, frames), action.copy()
    copy.use_fake_user = True
    curves = {(curve.data_path, curve.array_index): curve for curve in curves_of(copy)}
    for channel in motion_channels(body, solution.motion):
        own = [curves.get((channel.data_path, index)) for index in range(channel.values.shape[1])]
        values = channel.values
        if values.shape[1] == 4 and all(own):  # a quaternion keeps the sign of the keys around it
            earlier = np.stack([sample_curve(curve, frames) for curve in own], axis=1)
            values = values * np.where(rot.dot(values, earlier) < 0, -1, 1)[:, None]
        for curve, column in zip(own, values.T, strict=True):
            if curve:
                replace_keys(curve, frames, column)
    record, whole = read_record(copy, "solution"), baked_frames(action)
    rows: dict[str, Any] = {
        "errors": solution.errors,
        "distances": solution.distances,
        "contacts": solution.contacts,
        "unsmoothed": solution.unsmoothed.rotations,
        "unsmoothed_root": solution.unsmoothed.root,
    }
    for name in rows.keys() & record.keys():
        stored = np.array(record[name], np.float32).reshape(len(whole), -1)
        stored[frames - whole.start] = np.reshape(rows[name], (len(frames), -1))
        record[name] = stored.ravel()
    if "limit_hits" in record:
        change = limit_hits(solution.motion, solution.limits) - limit_hits(before, solution.limits)
        record["limit_hits"] = (np.array(record["limit_hits"]) + change.ravel() * len(frames) / len(whole)).clip(0, 1)
    replace_problems(copy, solution, range(frames[0], frames[-1] + 1))
    assign_action(body, copy)
    return copy
