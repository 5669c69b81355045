"""Files with the structure of SMPL, SMPL-H and SMPL-X models, for tests. The licensed models cannot be shared.

The surface is the built-in body's. Shapes stretch its bones, and the pose correctives are random.
"""

import pickle
import sys
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.sparse import csc_matrix

from ..addon.body.mesh import builtin_mesh
from ..addon.body.skeleton import DEFAULT_SKELETON, JOINT, JOINTS, PARENTS
from ..addon.core.arrays import Array

_SHAPES = 10
_FINGER_JOINTS = 15


def model_arrays(kind: str = "smpl") -> dict[str, Array]:
    """The content of a model file. `kind` is "smpl", "smplh" or "smplx"."""
    random = np.random.default_rng(0)
    mesh = builtin_mesh()
    parents, joints, weights = _joints(kind, mesh.weights, random)
    stretches = [1.04, *(1 + 0.03 * random.normal(size=(_SHAPES - 1, len(JOINTS))))]
    shapes = [builtin_mesh(DEFAULT_SKELETON.scaled(factors)).vertices - mesh.vertices for factors in stretches]
    expressions = [0.01 * mesh.vertices] * (_SHAPES if kind == "smplx" else 0)
    count = len(mesh.vertices)
    return {
        "v_template": mesh.vertices,
        "shapedirs": np.stack(shapes + expressions, axis=-1),
        "posedirs": 0.001 * random.standard_normal((count, 3, 9 * (len(joints) - 1)), dtype=np.float32),
        "J_regressor": np.array([_regress(mesh.vertices, joint) for joint in joints]),
        "weights": weights,
        "kintree_table": np.array([parents, range(len(parents))]).astype(np.uint32),
        "f": np.concatenate([mesh.faces[:, [0, 1, 2]], mesh.faces[:, [0, 2, 3]]]).astype(np.uint32),
    }


def write_model(path: Path, kind: str = "smpl") -> Path:
    """Write a `.npz`, or a `.pkl` with chumpy objects and a sparse regressor as the original release has them."""
    arrays: dict[str, Any] = model_arrays(kind)
    if path.suffix == ".npz":
        np.savez(path, **arrays)
        return path
    module = ModuleType("chumpy.ch")
    chumpy = vars(module)["Ch"] = type("Ch", (), {"__module__": module.__name__})
    for key in ("v_template", "shapedirs", "posedirs", "weights"):
        wrapped = chumpy()
        vars(wrapped).update(x=arrays[key], _dirty_vars=set(), _itr=None, _depends_on_deps={})
        arrays[key] = wrapped
    arrays |= {"J_regressor": csc_matrix(arrays["J_regressor"]), "bs_style": "lbs", "bs_type": "lrotmin"}
    with patch.dict(sys.modules, {"chumpy": ModuleType("chumpy"), module.__name__: module}):
        path.write_bytes(pickle.dumps(arrays, protocol=2))
    return path


def _joints(kind: str, weights: Array, random: np.random.Generator) -> tuple[list[int], Array, Array]:
    """Parents, positions and skin weights, with fingers for SMPL-H and also a jaw and eyes for SMPL-X."""
    rest = DEFAULT_SKELETON.rest
    if kind == "smpl":
        return list(PARENTS), rest, weights
    parents, joints, columns = list(PARENTS[:22]), list(rest[:22]), list(weights.T[:22])
    if kind == "smplx":
        head = JOINT["head"]
        columns[head] = columns[head] / 4
        parents += [head] * 3
        joints += list(rest[head] + 0.03 * random.normal(size=(3, 3)))
        columns += [columns[head]] * 3
    for hand in (JOINT["left_hand"], JOINT["right_hand"]):
        for finger_joint in range(_FINGER_JOINTS):
            parents.append(len(parents) - 1 if finger_joint % 3 else PARENTS[hand])
            joints.append(rest[hand] + 0.005 * random.normal(size=3))
            columns.append(weights[:, hand] / _FINGER_JOINTS)
    return parents, np.array(joints), np.array(columns).T


def _regress(vertices: Array, joint: Array) -> Array:
    """Weights of the nearest vertices that sum to 1 and give the joint."""
    nearest = np.argsort(np.linalg.norm(vertices - joint, axis=-1))[:200]
    row = np.zeros(len(vertices))
    row[nearest] = np.linalg.pinv(np.vstack([vertices[nearest].T, np.ones(len(nearest))])) @ np.append(joint, 1)
    return row
