"""An action that is a loop repeats through a Cycles modifier on each curve."""

import bpy

from ..compat import curves_of


def make_cyclic(action: bpy.types.Action) -> None:
    """Each repeat starts where the one before it ended, so a walk goes on."""
    for curve in curves_of(action):
        if len(curve.keyframe_points) > 1:
            cycles = curve.modifiers.new("CYCLES")
            cycles.mode_before = cycles.mode_after = (
                "REPEAT_OFFSET" if curve.data_path.endswith("location") else "REPEAT"
            )


def is_cyclic(action: bpy.types.Action | None) -> bool:
    curves = curves_of(action) if action else []
    return any(modifier.type == "CYCLES" and not modifier.mute for curve in curves for modifier in curve.modifiers)
