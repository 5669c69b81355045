"""Replaces an action's keys by a few Bezier keys. Blender plays the result, so the tolerance holds on any rig."""

from collections.abc import Sequence
from itertools import count

import bpy
import numpy as np

from ...body import rotations as rot
from ...core.arrays import Array
from ...finish.game.bezier import Bezier
from ...finish.game.key_reduction import reduce_keys
from ..animation.keys import action_frames, sample_curve
from ..body.armature import unit_length
from ..compat import action_of, curves_of
from ..retarget.rig.rig_copy import RigCopy, copy_of
from .sensitivity import bone_curves, keyed_bones, moved_joints

_MARGIN = 0.985  # the linear model of the error is not exact
_TIGHTENINGS = 3  # after this many, a frame that still misses gets a key on every bone
_ROUNDING = 2e-5  # metres; single precision, far from the origin
_CONSTANT = 1e-6


def count_keys(armature: bpy.types.Object) -> int:
    return sum(len(curve.keyframe_points) for curve in curves_of(action_of(armature), armature))


def reduce_action(scene: bpy.types.Scene, armature: bpy.types.Object, tolerance: float) -> float:
    """Change the armature's action in place. Returns the furthest that a joint moved; both are in metres."""
    action = action_of(armature)
    frames, curves = action_frames(action), [curve for curve in curves_of(action, armature) if _is_plain(curve)]
    values = {curve: sample_curve(curve, frames) for curve in curves}
    changing = {curve: row for curve, row in values.items() if np.ptp(row) > _CONSTANT}
    bones = keyed_bones(armature, changing)
    if not bones or len(frames) < 3:
        return 0.0
    with copy_of(armature) as rig_copy:
        animation = rig_copy.rig.animation_data
        animation.use_nla, animation.action_influence, animation.action_blend_type = False, 1, "REPLACE"
        poses = [rig_copy.pose_at(frame) for frame in frames.tolist()]
        metres = max(map(abs, rig_copy.evaluated.matrix_world.to_scale())) * unit_length(scene)
        keyed, pose_bones = {bone.index for bone in bones}, armature.pose.bones
        has_skin = any(bone.bone.use_deform for bone in pose_bones)
        joints = [at for at, bone in enumerate(pose_bones) if bone.bone.use_deform or at in keyed or not has_skin]
        moved = moved_joints(armature, bones, joints, frames)
        models = [bone_curves(bone, poses, joints, rows, metres) for bone, rows in zip(bones, moved, strict=True)]
        heads, allowed = np.array([pose.heads[joints] for pose in poses]), np.full(len(frames), _MARGIN * tolerance)
        for attempt in count():
            for bone, fit in zip(bones, reduce_keys(models, allowed), strict=True):
                _write_fit(bone.curves, fit, frames)
            errors = metres * _distances(rig_copy, joints, heads, frames)
            missed = (errors > max(tolerance, _ROUNDING)) & (allowed > 0)
            if not missed.any():
                break
            allowed[missed] *= 0.8 * tolerance / errors[missed] if attempt < _TIGHTENINGS else 0
    for curve in values.keys() - changing.keys():
        _write_keys(curve, *[np.array([[frames[0] + side, values[curve][0]]]) for side in (0, -1, 1)])
    return float(errors.max())


def _is_plain(curve: bpy.types.FCurve) -> bool:
    """A modifier such as Noise would be baked into the keys, and then act a second time."""
    is_modified = any(modifier.type != "CYCLES" for modifier in curve.modifiers)
    return len(curve.keyframe_points) > 0 and not (curve.mute or curve.lock or is_modified)


def _distances(rig_copy: RigCopy, joints: Sequence[int], heads: Array, frames: Array) -> Array:
    """(T,) from the `heads` (T, J, 3) to the furthest joint, as the rig plays now."""
    played = np.array([rig_copy.pose_at(frame).heads[joints] for frame in frames.tolist()])
    return rot.length(played - heads).max(axis=1)


def _write_fit(curves: Sequence[bpy.types.FCurve], fit: Bezier, frames: Array) -> None:
    times, thirds = frames[fit.keys], np.diff(fit.keys) / 3
    before, after = times - np.append(thirds[0], thirds), times + np.append(thirds, thirds[-1])
    for curve, keys, leaving, arriving in zip(
        curves, fit.values[fit.keys].T, fit.leaving.T, fit.arriving.T, strict=True
    ):
        left, right = np.append(2 * keys[0] - leaving[0], arriving), np.append(leaving, 2 * keys[-1] - arriving[-1])
        _write_keys(curve, np.stack([times, keys], 1), np.stack([before, left], 1), np.stack([after, right], 1))


def _write_keys(curve: bpy.types.FCurve, keys: Array, left: Array, right: Array) -> None:
    """Bezier keys (K, 2) with free handles."""
    points = curve.keyframe_points
    points.clear()
    points.add(len(keys))
    for name, item in (("interpolation", "BEZIER"), ("handle_left_type", "FREE"), ("handle_right_type", "FREE")):
        number = bpy.types.Keyframe.bl_rna.properties[name].enum_items[item].value
        points.foreach_set(name, np.full(len(keys), number, dtype=np.int32))
    for name, pairs in (("co", keys), ("handle_left", left), ("handle_right", right)):
        points.foreach_set(name, pairs.astype(np.float32).ravel())
    curve.update()
    curve.id_data.update_tag()
