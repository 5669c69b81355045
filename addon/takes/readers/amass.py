"""Finished SMPL motion: AMASS-style archives, Kinesolve's own results, and .smpl files."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...body.motion import Motion
from ...body.skeleton import JOINTS, Skeleton
from ...core.errors import TakeError
from ..hands import HandKind
from ..interpret.anatomy import Figure, median
from ..parsing.access import DamageError
from ..parsing.documents import is_numeric, with_stated_metadata
from ..parsing.source import Source
from ..recording import Convention, Recording, sampled
from .smpl_parameters import as_rotations, pose_recording, rest_pelvis, with_hand_poses

_NEWEST_RESULT = 1
_WHOLE = ("poses", "pose", "smpl_poses", "fullpose", "smpl_pose", "thetas")
_ROOT, _BODY = ("global_orient", "root_orient"), ("body_pose", "pose_body")
_TRAVEL = ("trans", "transl", "smpl_trans", "translation", "root_trans")
_SMPLX = (2, 3)  # of smplVersion; SUPR shares SMPL-X's template
_UNSUPPORTED = {4: "SMPL++", 5: "SKEL"}  # these have anatomical angles in place of SMPL's rotations


def read(source: Source) -> list[Recording] | None:
    document = source.document
    if not isinstance(document, dict):
        return None
    whole, root, body, travel = (_first(document, keys) for keys in (_WHOLE, _ROOT, _BODY, _TRAVEL))
    if root is not None and body is not None:
        poses = as_rotations(np.atleast_2d(root), body)
    elif whole is not None and (travel is not None or "betas" in document or np.shape(whole)[-1] in (66, 72, 156, 165)):
        poses = as_rotations(np.atleast_2d(whole))
    else:
        return None
    if travel is not None and "smpl_scaling" in document:  # AIST++
        travel = np.asarray(travel) / np.ravel(document["smpl_scaling"])[0]
    is_smplx = "pose_jaw" in document or "jaw_pose" in document or np.shape(whole)[-1:] == (165,)
    up = Convention("z" if "poses" in document or "root_orient" in document else "y")
    recording = pose_recording("SMPL motion", poses, travel, up, document.get("betas"), pelvis=rest_pelvis(is_smplx))
    recording = with_stated_metadata(_with_hands(recording, document), document)
    if _stands_on_y(recording):
        recording = replace(recording, convention=Convention("y"))
    return [_own_result(recording, document) if source.has("format_version", "rest_joints") else recording]


def _with_hands(recording: Recording, document: dict[Any, Any]) -> Recording:
    """AMASS counts from a flat hand. The `smplx` package counts from the mean hand, unless it is told otherwise."""
    both = _first(document, ("hand_poses", "pose_hand"))
    if both is not None and np.size(both) == 90 * len(recording.positions):
        left, right = np.reshape(both, (-1, 2, 45)).swapaxes(0, 1)
        return with_hand_poses(recording, left, right, HandKind.ROTATIONS)
    if recording.hands is not None:
        return recording
    kind = HandKind.ROTATIONS if np.any(document.get("flat_hand_mean", False)) else HandKind.FROM_MEAN
    left, right = (_first(document, (f"{side}_hand_pose", f"{side[0]}hand_pose")) for side in ("left", "right"))
    return with_hand_poses(recording, left, right, kind)


def _stands_on_y(recording: Recording) -> bool:
    """Whether the body stands in SMPL's own Y-up space. In AMASS's Z-up space, the same pose lies on its back."""
    assert recording.poses is not None
    pelvis = sampled(recording.positions)[:, 0] + recording.pelvis
    joints = Motion(recording.skeleton, sampled(recording.poses), pelvis, 1).joints
    is_on_floor = -0.1 < median(joints[..., 1].min(axis=1)) < 0.15
    is_too_low_to_lie = median(pelvis[:, 2]) < 0.06
    return bool(Figure(JOINTS, joints).upward()[1] > 0.8) and (is_on_floor or is_too_low_to_lie)


def _first(document: dict[Any, Any], keys: tuple[str, ...]) -> Any:
    return next((document[key] for key in keys if key in document and is_numeric(document[key])), None)


def _own_result(recording: Recording, document: dict[str, Any]) -> Recording:
    if int(document["format_version"]) > _NEWEST_RESULT:
        raise TakeError(
            f"format version {int(document['format_version'])} is not known to this release. Update Kinesolve."
        )
    rest = np.asarray(document["rest_joints"], dtype=float).reshape(len(JOINTS), 3)
    if not (np.abs(rest) < 100).all():
        raise DamageError("rest_joints is not a skeleton")
    sure = Convention("z", sure_of_up=True)
    return replace(recording, format="Kinesolve result", skeleton=Skeleton(rest), pelvis=rest[0], convention=sure)


def read_smpl_codec(source: Source) -> list[Recording] | None:
    if not source.has("smplVersion"):
        return None
    document, version = source.document, int(source.document["smplVersion"])
    if version in _UNSUPPORTED:
        raise TakeError(f"holds {_UNSUPPORTED[version]} poses, which are not supported. Export it as SMPL or SMPL-X.")
    if "bodyPose" not in document:
        raise TakeError("is a .smpl file with no SMPL body pose. Export it as SMPL, SMPL-H or SMPL-X, with its motion.")
    body = np.asarray(document["bodyPose"])
    recording = pose_recording(
        ".smpl",
        as_rotations(body if body.ndim == 3 else body[None]),
        document.get("bodyTranslation"),
        Convention("y"),
        document.get("shapeParameters"),
        pelvis=rest_pelvis(version in _SMPLX),
    )
    left, right = document.get("leftHandPose"), document.get("rightHandPose")
    return [with_stated_metadata(with_hand_poses(recording, left, right, HandKind.ROTATIONS), document)]
