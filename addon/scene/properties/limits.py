"""Joint limits as properties: `limits.left_knee.flexion_min`, `_max`, `_lock`, and `_at` for the locked angle."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np

from ...body.hands.joints import FINGER_JOINTS, PER_HAND
from ...body.limits import LIMITED_AXES, PRESETS, JointLimits, preset
from ...body.skeleton import other_side
from .option_groups import Update, stable_items

_ARM, _LEG = ("collar", "shoulder", "elbow", "wrist", "hand"), ("hip", "knee", "ankle", "foot")
PARTS = {
    "spine": ("spine1", "spine2", "spine3", "neck", "head"),
    "left_arm": tuple(f"left_{joint}" for joint in _ARM),
    "right_arm": tuple(f"right_{joint}" for joint in _ARM),
    "left_leg": tuple(f"left_{joint}" for joint in _LEG),
    "right_leg": tuple(f"right_{joint}" for joint in _LEG),
    "left_fingers": FINGER_JOINTS[:PER_HAND],
    "right_fingers": FINGER_JOINTS[PER_HAND:],
}
_FIELDS = ("min", "max", "lock", "at")
_DEFAULT = "anatomical"


def title(name: str) -> str:
    """`Left Knee` for `left_knee`."""
    return name.replace("_", " ").title()


def read_limits(group: Any) -> JointLimits:
    bounds = [[_bounds(getattr(group, joint), axis) for axis in axes] for joint, axes in LIMITED_AXES.items()]
    exact = np.radians(np.round(np.degrees(bounds), 4))  # round away the error of single precision
    return JointLimits.from_bounds(exact)


def write_limits(group: Any, limits: JointLimits, joints: Iterable[str] = LIMITED_AXES) -> None:
    for joint in joints:
        row, properties = list(LIMITED_AXES).index(joint), getattr(group, joint)
        for axis, (lower, upper) in zip(LIMITED_AXES[joint], limits.bounds[row], strict=True):
            for field, value in zip(_FIELDS, _values(lower, upper), strict=True):
                setattr(properties, f"{axis}_{field}", value)


def copy_joint(group: Any, source: str, target: str) -> None:
    for name in (f"{axis}_{field}" for axis in LIMITED_AXES[source] for field in _FIELDS):
        setattr(getattr(group, target), name, getattr(getattr(group, source), name))


def mirror_limits(group: Any, joints: Iterable[str]) -> None:
    """Give the other side the limits of these joints. A symmetric pose has equal angles on both sides."""
    for joint in joints:
        copy_joint(group, joint, other_side(joint))


def matches(group: Any, name: str) -> bool:
    """Whether the limits are those of a preset."""
    return np.allclose(read_limits(group).bounds, preset(name).bounds, atol=1e-5)


def _values(lower: float, upper: float) -> tuple[float, float, bool, float]:
    """The `_FIELDS` of a range. A locked axis opens by 45 degrees each way when it is unlocked."""
    if lower == upper:
        return lower - math.pi / 4, upper + math.pi / 4, True, lower
    return lower, upper, False, min(max(0.0, lower), upper)


def _bounds(joint: Any, axis: str) -> tuple[float, float]:
    lower, upper, locked, at = (getattr(joint, f"{axis}_{field}") for field in _FIELDS)
    return (at, at) if locked else (lower, upper)


def _push(moved: str, other: str, pick: Callable[[float, float], float]) -> Update:
    """Keeps minimum <= maximum: when one end passes the other, the other moves too."""

    def update(joint: Any, context: bpy.types.Context) -> None:
        value = pick(getattr(joint, moved), getattr(joint, other))
        if value != getattr(joint, other):
            setattr(joint, other, value)

    return update


def _axis_properties(axis: str, lower: float, upper: float) -> dict[str, Any]:
    low, high, lock, at = (f"{axis}_{field}" for field in _FIELDS)
    words = axis.replace("_", " ")
    angle = {"subtype": "ANGLE", "min": -math.pi, "max": math.pi, "step": 100, "precision": 1}
    zero = "0 is the T-pose, and a negative angle is the opposite movement"
    declared: dict[str, dict[str, Any]] = {
        low: {"name": "Minimum", "description": f"Least {words}. {zero}", "update": _push(low, high, max), **angle},
        high: {"name": "Maximum", "description": f"Most {words}. {zero}", "update": _push(high, low, min), **angle},
        lock: {"name": "Lock", "description": f"Hold the {words} at one angle"},
        at: {"name": "Locked At", "description": f"The angle at which the {words} is held. {zero}", **angle},
    }
    return {
        name: (bpy.props.BoolProperty if name == lock else bpy.props.FloatProperty)(
            default=default, options=set(), **details
        )
        for (name, details), default in zip(declared.items(), _values(lower, upper), strict=True)
    }


def _joint_group(row: int, joint: str) -> type:
    limits = preset(_DEFAULT)
    properties: dict[str, Any] = {}
    for axis, (lower, upper) in zip(LIMITED_AXES[joint], limits.bounds[row], strict=True):
        properties |= _axis_properties(axis, float(lower), float(upper))
    return type(f"KinesolveLimits_{joint}", (bpy.types.PropertyGroup,), {"__annotations__": properties})


_JOINT_GROUPS = {joint: _joint_group(row, joint) for row, joint in enumerate(LIMITED_AXES)}
_PANEL_STATE = {
    "preset": bpy.props.EnumProperty(
        name="Preset",
        description="The preset that Reset goes back to",
        items=stable_items((key, label, "") for key, label in PRESETS.items()),
        default=_DEFAULT,
        options=set(),
    ),
    "part": bpy.props.EnumProperty(
        name="Body Part",
        description="The joints to list",
        items=stable_items((part, title(part), "") for part in PARTS),
        default="left_leg",
        options=set(),
    ),
}
KinesolveLimits = type(
    "KinesolveLimits",
    (bpy.types.PropertyGroup,),
    {
        "__annotations__": _PANEL_STATE
        | {joint: bpy.props.PointerProperty(type=group) for joint, group in _JOINT_GROUPS.items()}
    },
)

CLASSES = (*_JOINT_GROUPS.values(), KinesolveLimits)
