"""Armatures that the SMPL and SMPL-X add-ons made, and SMPL's FBX files."""

from itertools import product

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.skeleton import DEFAULT_SKELETON, JOINT, JOINTS, PARENTS, SIDES, Skeleton
from ...core.errors import KinesolveError
from ...skeletons.bonemap.naming import split_name
from ..retarget.mapping import automatic_map

_HUMAN_LEGS = 0.25, 1.3  # metres
_BODY_JOINTS = JOINTS[: JOINT["left_hand"]]


def is_smpl_rig(rig: bpy.types.Object) -> bool:
    """Whether the bones have SMPL's names, as `left_collar` or as `m_avg_L_Collar`."""
    parts = {(side, words[-1]) for side, words in map(split_name, rig.data.bones.keys()) if words}
    return parts >= set(product(SIDES, ("hip", "knee", "ankle", "foot", "collar", "shoulder", "elbow", "wrist")))


def smpl_skeleton(rig: bpy.types.Object) -> Skeleton:
    """The proportions of an armature from the SMPL or SMPL-X add-on, or of a SMPL FBX, in metres and SMPL's space."""
    names = automatic_map(rig) if is_smpl_rig(rig) else {}
    if not names.keys() >= set(_BODY_JOINTS):
        raise KinesolveError(f"{rig.name}: does not have SMPL's bones. Solve first, and then use Retarget.")
    heads = np.array([rig.data.bones[names[joint]].head_local for joint in _BODY_JOINTS])
    heads, usual = heads - heads[0], DEFAULT_SKELETON.rest[: len(heads)] - DEFAULT_SKELETON.rest[0]
    # The add-ons only ever turn SMPL's space by right angles.
    axes = np.round(rot.to_matrix(rot.best_fit(heads, usual)))
    rest = heads @ (axes if np.isclose(np.linalg.det(axes), 1) else rot.to_matrix(rot.best_fit(heads, usual))).T
    rest = np.concatenate([rest, rest[list(PARENTS[len(rest) :])]])
    leg = Skeleton(rest).leg_length
    scales = (rig.matrix_world.median_scale, 1.0, 0.01)
    scale = next((s for s in scales if _HUMAN_LEGS[0] < s * leg < _HUMAN_LEGS[1]), DEFAULT_SKELETON.leg_length / leg)
    rest = scale * rest + DEFAULT_SKELETON.rest[0]
    rest[len(heads) :] += Skeleton(rest).size * DEFAULT_SKELETON.offsets[len(heads) :]
    return Skeleton(rest)
