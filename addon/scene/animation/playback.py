"""Settings of an armature that can hide its action."""

import bpy


def show_action(armature: bpy.types.Object) -> list[str]:
    """Make the armature play its action in full. Returns a sentence for each setting that had to change."""
    notes, animation = [], armature.animation_data
    if animation.action_blend_type != "REPLACE" or animation.action_influence < 1:
        animation.action_blend_type, animation.action_influence = "REPLACE", 1
        notes.append(f"{armature.name}: its action was blended with the NLA tracks, and now replaces them.")
    if armature.data.pose_position == "REST":
        armature.data.pose_position = "POSE"
        notes.append(f"{armature.name}: was in Rest Position, and is now in Pose Position.")
    return notes
