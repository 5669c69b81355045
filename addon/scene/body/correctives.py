"""The pose correctives of the user's SMPL model, as shape keys."""

from itertools import product

import bpy
import numpy as np

from ...body import rotations as rot
from ...body.skeleton import JOINTS
from ...body.smpl.model import SmplModel
from .armature import skins_of

# The entries of `rotation matrix - identity`, row by row, in terms that Blender evaluates without running Python.
_ENTRIES = (
    "-2*(y*y+z*z)", "2*(x*y-w*z)", "2*(x*z+w*y)",
    "2*(x*y+w*z)", "-2*(x*x+z*z)", "2*(y*z-w*x)",
    "2*(x*z-w*y)", "2*(y*z+w*x)", "-2*(x*x+y*y)",
)  # fmt: skip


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
