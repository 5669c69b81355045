"""The vertices of a rig's meshes, by the joint that moves each one most."""

from collections.abc import Iterator, Mapping

import bpy
import numpy as np
from mathutils import Matrix

from ....body.skeleton import JOINTS
from ....core.arrays import Array
from ...body.armature import skins_of
from ..mapping import joints_of_bones
from .rig_copy import Pose

_MOST_VERTICES = 12_000  # of one mesh; Blender gives weights only one vertex at a time


def skin_points(rig: bpy.types.Object, neutral: Pose, bone_map: Mapping[str, str]) -> dict[str, Array]:
    """Joint -> points in the armature's space, in the `neutral` pose.

    A mesh that is parented to a bone counts only where no skinned mesh covers that joint. Otherwise it is a prop.
    """
    joints = joints_of_bones(rig, bone_map)
    found: list[dict[str, list[Array]]] = [{}, {}]
    for kind, pieces in zip(found, (_skinned(rig), _parented(rig)), strict=True):
        for name, points in pieces:
            if name in joints and len(points):
                hand = bone_map.get(JOINTS[joints[name]], name) if JOINTS[joints[name]].endswith("wrist") else name
                # Fingers keep the pose that they have, so they count as they are now.
                points = _moved(rig.pose.bones[hand].matrix.inverted_safe() @ rig.pose.bones[name].matrix, points)
                bone = rig.pose.bones.find(hand)
                posed = neutral.heads[bone] + neutral.scales[bone] * points @ neutral.axes[bone].T
                kind.setdefault(JOINTS[joints[name]], []).append(posed)
    return {joint: np.concatenate(parts) for joint, parts in (found[1] | found[0]).items()}


def _skinned(rig: bpy.types.Object) -> Iterator[tuple[str, Array]]:
    """Each bone's name, and the vertices that it moves most, in its own axes."""
    bones = rig.data.bones
    for skin in (skin for skin in skins_of(rig) if not skin.hide_render):
        deforming = {group.index: group.name for group in skin.vertex_groups if group.name in bones}
        step = len(skin.data.vertices) // _MOST_VERTICES + 1
        owners = np.array(
            [_strongest(skin.data.vertices[at], deforming) for at in range(0, len(skin.data.vertices), step)]
        )
        points, to_rig = _vertices(skin)[::step], rig.matrix_world.inverted_safe() @ skin.matrix_world
        mirrors = [m.use_axis for m in skin.modifiers if m.type == "MIRROR" and m.show_viewport]
        for group in set(owners.tolist()) - {-1}:
            sides = [(deforming[group], points[owners == group])]
            sides += [(bpy.utils.flip_name(deforming[group]), sides[0][1] * np.where(axes, -1, 1)) for axes in mirrors]
            for name, own in (side for side in sides if side[0] in bones):
                yield name, _moved(bones[name].matrix_local.inverted_safe() @ to_rig, own)


def _strongest(vertex: bpy.types.MeshVertex, groups: Mapping[int, str]) -> int:
    return max(((each.weight, each.group) for each in vertex.groups if each.group in groups), default=(0, -1))[1]


def _parented(rig: bpy.types.Object) -> Iterator[tuple[str, Array]]:
    for child in rig.children:
        if child.parent_type == "BONE" and (bone := rig.data.bones.get(child.parent_bone)):
            for matrix, mesh in _meshes_under(child, Matrix.Translation((0, bone.length, 0))):
                yield bone.name, _moved(matrix, _vertices(mesh))


def _meshes_under(obj: bpy.types.Object, parent: Matrix) -> Iterator[tuple[Matrix, bpy.types.Object]]:
    matrix = parent @ obj.matrix_parent_inverse @ obj.matrix_basis
    if obj.type == "MESH" and not obj.hide_render and not any(each.type == "ARMATURE" for each in obj.modifiers):
        yield matrix, obj
    for child in obj.children:
        yield from _meshes_under(child, matrix)


def _vertices(obj: bpy.types.Object) -> Array:
    values = np.empty(3 * len(obj.data.vertices), np.float32)
    obj.data.vertices.foreach_get("co", values)
    return values.reshape(-1, 3)


def _moved(matrix: Matrix, points: Array) -> Array:
    values = np.array(matrix)
    return points @ values[:3, :3].T + values[:3, 3]
