"""SMPL parameters in the shapes that tools save them in."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...body import rotations as rot
from ...body.hands.joints import FINGER_JOINTS, PER_HAND
from ...body.skeleton import DEFAULT_SKELETON, JOINTS
from ...core.arrays import Array
from ...core.errors import TakeError
from ..hands import HandKind
from ..interpret.anatomy import mean
from ..parsing.documents import is_numeric
from ..recording import Convention, Recording

_BODY = 22  # joints that SMPL shares with SMPL-H and SMPL-X
_WITH_FINGERS = (52, 55)  # joints of SMPL-H and SMPL-X, which both end with the fingers
_SMPLX_PELVIS = np.array([0.003, -0.351, 0.012])


def rest_pelvis(is_smplx: bool = False) -> Array:
    """The offset from a model's translation to its pelvis."""
    return _SMPLX_PELVIS if is_smplx else DEFAULT_SKELETON.rest[0]


def joint_rotations(values: Any, frames: int | None = None) -> Array:
    """Quaternions (T, J, 4) from rotation vectors or matrices, flat or not."""
    array = np.asarray(values, dtype=float)
    frames = len(array) if frames is None else frames
    if not array.size:
        raise TakeError("holds no frames of anyone. Check the estimator's output.")
    if array.size % (9 * frames) == 0 and _are_matrices(array.reshape(-1, 3, 3)):
        matrices = array.reshape(frames, -1, 3, 3)
        return np.where(np.isfinite(matrices).all(axis=(2, 3))[..., None], rot.from_matrix(matrices), np.nan)
    return rot.from_rotvec(array.reshape(frames, -1, 3))


def _are_matrices(blocks: Array) -> bool:
    some = blocks[np.isfinite(blocks).all(axis=(1, 2))][:500]
    return bool(len(some)) and np.median(np.abs(some @ some.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))) < 0.02


def as_rotations(first: Any, body: Any = None) -> Array:
    """SMPL's 24 rotations (T, 24, 4) from a whole pose, or from the root's and the body's.

    If the pose has fingers, their 30 rotations follow.
    """
    turns = joint_rotations(first)
    if body is not None:
        turns = np.concatenate([turns, joint_rotations(body, len(turns))], axis=1)
    if turns.shape[1] < _BODY:
        raise TakeError(
            f"has {turns.shape[1]} rotations a frame, and an SMPL body has 22 or more. Save the whole pose."
        )
    if turns.shape[1] == len(JOINTS):
        return turns
    fingers = turns[:, -len(FINGER_JOINTS) :] if turns.shape[1] in _WITH_FINGERS else turns[:, :0]
    return np.concatenate([turns[:, :_BODY], np.tile(rot.IDENTITY, (len(turns), 2, 1)), fingers], axis=1)


def with_hand_poses(recording: Recording, left: Any, right: Any, kind: HandKind) -> Recording:
    """Add each hand's rotations, which are of that `kind`, or its fewer components. Either may be None."""
    frames, hands = len(recording.positions), {}
    for side, given in enumerate((left, right)):
        if is_numeric(given) and np.size(given) and np.size(given) % frames == 0:
            values = np.asarray(given, dtype=float).reshape(frames, -1)
            is_whole = values.shape[1] in (3 * PER_HAND, 9 * PER_HAND)
            hands[side] = rot.to_rotvec(joint_rotations(values)).reshape(frames, -1) if is_whole else values
    sizes = {values.shape[1] for values in hands.values()}
    if len(sizes) != 1 or (size := sizes.pop()) > 3 * PER_HAND:
        return recording
    both = np.stack([hands.get(side, np.full((frames, size), np.nan)) for side in (0, 1)], axis=1)
    return replace(recording, hands=both, hand_kind=kind if size == 3 * PER_HAND else HandKind.COMPONENTS)


def pose_recording(
    format: str, poses: Array, travel: Any, convention: Convention, betas: Any, **facts: Any
) -> Recording:
    """`travel` (T, 3) or None; `betas` for the take, each frame, or None. `facts` are fields of `Recording`."""
    moved = np.zeros(3) if travel is None else np.asarray(travel, dtype=float).reshape(-1, 3)
    shape = np.atleast_2d(np.asarray([] if betas is None else betas, dtype=float))
    if facts.get("frames") is not None:
        facts["frames"] = np.asarray(facts["frames"], dtype=float).reshape(len(poses))
    fingers = poses[:, len(JOINTS) :]
    return Recording(
        format,
        np.broadcast_to(moved, (len(poses), 3))[:, None].copy(),
        poses=poses[:, : len(JOINTS)],
        hands=rot.to_rotvec(fingers).reshape(len(poses), 2, -1) if fingers.size else None,
        betas=np.nan_to_num(mean(shape.reshape(-1, shape.shape[-1]))) if shape.size else None,
        convention=convention,
        **facts,
    )
