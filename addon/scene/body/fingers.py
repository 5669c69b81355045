"""The body's finger bones. A body of release 0.1.0 has none until a take or a pose needs them."""

import bpy
import numpy as np

from ...body.hands.joints import FINGER_JOINTS
from ...body.mesh import BodyMesh, Fingers
from ...body.skeleton import JOINTS
from ..context import object_mode, select_only, set_mode
from .armature import shape_bone, skins_of, standing

_BONE_LENGTH, _BONE_WIDTH = 0.02, 0.004


def has_fingers(body: bpy.types.Object) -> bool:
    return all(name in body.data.bones for name in FINGER_JOINTS)


def add_fingers(body: bpy.types.Object, mesh: BodyMesh) -> None:
    """Add the bones, and give them their share of the skin. At rest they change nothing.

    Nothing happens unless the body has a skin that was made from `mesh`, and no bone with a finger's name.
    """
    skins = [skin for skin in skins_of(body) if len(skin.data.vertices) == len(mesh.vertices) and not skin.data.library]
    if mesh.fingers is None or not skins or body.data.library or any(map(body.data.bones.get, FINGER_JOINTS)):
        return
    _add_bones(body.data, mesh, mesh.fingers)
    bones = np.diff(mesh.fingers.joints.reshape(-1, 3, 3), axis=1)[:, [0, 1, 1]].reshape(-1, 3)
    for name, vector in zip(FINGER_JOINTS, bones, strict=True):
        shape_bone(body.pose.bones[name], vector, _BONE_WIDTH)
    for skin in skins:
        _share_weights(skin, mesh.fingers)


def _add_bones(armature: bpy.types.Armature, mesh: BodyMesh, fingers: Fingers) -> None:
    context = bpy.context
    stand_in = bpy.data.objects.new("Kinesolve Fingers", armature)  # the body itself may be hidden
    context.scene.collection.objects.link(stand_in)
    try:
        with object_mode(context):
            select_only(context, [stand_in])
            set_mode(context, "EDIT")
            for joint, head in enumerate(standing(fingers.joints, mesh.skeleton)):
                bone = armature.edit_bones.new(FINGER_JOINTS[joint])
                bone.select = bone.select_head = bone.select_tail = False
                bone.head, bone.tail = head, head + np.array([0, 0, _BONE_LENGTH])
                parent = FINGER_JOINTS[joint - 1] if joint % 3 else JOINTS[fingers.carriers[joint]]
                bone.parent = armature.edit_bones[parent]
            set_mode(context, "OBJECT")
    finally:
        bpy.data.objects.remove(stand_in)


def _share_weights(skin: bpy.types.Object, fingers: Fingers) -> None:
    groups = [skin.vertex_groups.new(name=name) for name in FINGER_JOINTS]
    for carrier in np.unique(fingers.carriers).tolist():
        shares, source = fingers.shares * (fingers.carriers == carrier), skin.vertex_groups.get(JOINTS[carrier])
        for vertex in np.flatnonzero(shares.any(axis=1)).tolist() if source else ():
            weight = sum(member.weight for member in skin.data.vertices[vertex].groups if member.group == source.index)
            for joint in np.flatnonzero(shares[vertex]).tolist():
                groups[joint].add((vertex,), weight * shares[vertex, joint], "REPLACE")
            if (left := 1 - shares[vertex].sum()) > 1e-6:
                source.add((vertex,), weight * left, "REPLACE")
            else:
                source.remove((vertex,))
