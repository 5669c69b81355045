"""The user's SMPL in Blender: its pose correctives, and armatures that the SMPL add-ons made."""

from itertools import product

import bpy
import numpy as np

from ..body import rotations as rot
from ..body.bonemap.naming import split_name
from ..body.skeleton import DEFAULT_SKELETON, JOINT, JOINTS, PARENTS, SIDES, Skeleton
from ..errors import KinesolveError
from ..smpl.model import SmplModel
from .body import skins_of
from .retarget.mapping import automatic_map

# The entries of `rotation matrix - identity`, row by row, in terms that Blender evaluates without running Python.
_ENTRIES = (
    "-2*(y*y+z*z)", "2*(x*y-w*z)", "2*(x*z+w*y)",
    "2*(x*y+w*z)", "-2*(x*x+z*z)", "2*(y*z-w*x)",
    "2*(x*z-w*y)", "2*(y*z+w*x)", "-2*(x*x+y*y)",
)  # fmt: skip
_HUMAN_LEGS = 0.25, 1.3  # metres
_TOP_JOINTS = JOINTS[: JOINT["left_hand"]]


def add_correctives(body: bpy.types.Object, model: SmplModel) -> None:
    """Give a body that was built from `model` a shape key for each pose corrective, driven by its bone."""
    for skin in skins_of(body):
        if skin.data.shape_keys or len(skin.data.vertices) != len(model.template):
            continue
        rest = np.empty((len(model.template), 3), dtype=np.float32)
        skin.shape_key_add(name="Basis").data.foreach_get("co", rest.ravel())
        upright = rot.to_matrix(rot.Y_UP_TO_Z_UP).T.astype(np.float32)
        directions = model.correctives.reshape(len(rest), 3, -1)
        for index, (joint, expression) in enumerate(product(JOINTS[1 : 1 + model.correctives.shape[2]], _ENTRIES)):
            key = skin.shape_key_add(name=f"Pose{index:03d}", from_mix=False)
            key.data.foreach_set("co", (rest + directions[..., index] @ upright).ravel())
            key.slider_min = -2
            _drive(key.driver_add("value").driver, body, joint, expression)


def _drive(driver: bpy.types.Driver, body: bpy.types.Object, bone: str, expression: str) -> None:
    for component in (component for component in "wxyz" if component in expression):
        variable = driver.variables.new()
        variable.name, variable.type = component, "TRANSFORMS"
        target = variable.targets[0]
        target.id, target.bone_target, target.transform_space = body, bone, "LOCAL_SPACE"
        target.rotation_mode, target.transform_type = "QUATERNION", f"ROT_{component.upper()}"
    driver.expression = expression


def is_smpl_rig(rig: bpy.types.Object) -> bool:
    """Whether the bones have SMPL's names, as `left_collar` or as `m_avg_L_Collar`."""
    parts = {(side, words[-1]) for side, words in map(split_name, rig.data.bones.keys()) if words}
    return parts >= set(product(SIDES, ("hip", "knee", "ankle", "foot", "collar", "shoulder", "elbow", "wrist")))


def smpl_skeleton(rig: bpy.types.Object) -> Skeleton:
    """The proportions of an armature from the SMPL or SMPL-X add-on, or of a SMPL FBX, in metres and SMPL's space."""
    names = automatic_map(rig) if is_smpl_rig(rig) else {}
    if not names.keys() >= set(_TOP_JOINTS):
        raise KinesolveError(f"{rig.name}: does not have SMPL's bones. Solve first, and then use Retarget.")
    heads = np.array([rig.data.bones[names[joint]].head_local for joint in _TOP_JOINTS])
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
