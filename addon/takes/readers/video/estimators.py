"""SMPL poses from video: GVHMR, HybrIK, WHAM, VIBE, 4D-Humans, ROMP, BEV, TRACE and GLAMR."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ....body.motion import Motion
from ....body.skeleton import DEFAULT_SKELETON
from ....core.arrays import Array
from ...interpret.anatomy import median
from ...interpret.linking import link_people
from ...parsing.documents import by_person
from ...parsing.source import Source
from ...recording import Convention, Recording
from ..smpl_parameters import as_rotations, joint_rotations, pose_recording, rest_pelvis

_CAMERA, _WORLD = Convention("y-down", sure_of_up=True), Convention("y", sure_of_up=True)
_FARTHEST, _USUAL_DISTANCE = 15.0, 5.0  # metres from the camera
_DEPTH_WEIGHT = 0.3  # in following people: estimated depth is much noisier than the position in the image


def _estimate(format: str, poses: Array, travel: Any, convention: Convention, betas: Any, **facts: Any) -> Recording:
    return pose_recording(format, poses, travel, convention, betas, from_video=True, **facts)


def _entries(document: Any, *keys: str) -> dict[str, dict[str, Any]] | None:
    """The values of a mapping by person or by frame, if they are mappings with these keys."""
    if not isinstance(document, dict):
        return None
    found = {str(k): v for k, v in document.items() if isinstance(v, dict) and all(key in v for key in keys)}
    return found or None


def read_gvhmr(source: Source) -> list[Recording] | None:
    key = next((key for key in ("smpl_params_global", "smpl_params_incam") if source.has(key)), None)
    if key is None:
        return None
    found = source.document[key]
    poses = as_rotations(found["global_orient"], found["body_pose"])
    space = _WORLD if key.endswith("global") else _CAMERA
    return [_estimate("GVHMR", poses, found["transl"], space, found.get("betas"), pelvis=rest_pelvis(is_smplx=True))]


def read_hybrik(source: Source) -> list[Recording] | None:
    if not source.has("pred_thetas"):
        return None
    found = source.document
    travel = found.get("transl_camsys", found.get("transl"))  # the first is in the whole image's camera, not the crop's
    poses = as_rotations(found["pred_thetas"])
    numbers = [re.search(r"(\d{1,9})\.\w+$", str(name)) for name in found.get("img_path", ())]
    frames = [int(n[1]) for n in numbers if n] if len(numbers) == len(poses) and all(numbers) else None
    return [_estimate("HybrIK", poses, travel, _CAMERA, found.get("pred_betas"), frames=frames)]


def read_wham(source: Source) -> list[Recording] | None:
    people = _entries(source.document, "pose", "trans")
    if people is None:
        return None
    recordings = []
    for person, found in people.items():
        suffix, space = ("_world", _WORLD) if "pose_world" in found and "trans_world" in found else ("", _CAMERA)
        poses, travel = as_rotations(found[f"pose{suffix}"]), found[f"trans{suffix}"]
        facts = {"person": person, "frames": found.get("frame_ids"), "pelvis": rest_pelvis()}
        recordings.append(_estimate("WHAM", poses, travel, space, found.get("betas"), **facts))
    return recordings


def read_vibe(source: Source) -> list[Recording] | None:
    """VIBE's weak-perspective camera gives the position in the image plane in metres, but no depth."""
    people = _entries(source.document, "pose", "frame_ids")
    if people is None:
        return None
    recordings = []
    for person, found in people.items():
        travel = np.pad(np.asarray(found["orig_cam"])[:, 2:4], ((0, 0), (0, 1))) if "orig_cam" in found else None
        poses, frames = as_rotations(found["pose"]), found["frame_ids"]
        recordings.append(_estimate("VIBE", poses, travel, _CAMERA, found.get("betas"), person=person, frames=frames))
    return recordings


def read_4d_humans(source: Source) -> list[Recording] | None:
    frames = _entries(source.document, "tid", "smpl")
    if frames is None:
        return None
    people = by_person(
        (person, frame.get("time", index), (frame["smpl"][place], frame["camera"][place]))
        for index, frame in enumerate(frames.values())
        for place, person in enumerate(frame["tid"])
        if "tracked_time" not in frame or frame["tracked_time"][place] == 0  # other entries are predicted, not detected
    )
    recordings = []
    for person, (numbers, seen) in people.items():
        root, body, betas = ([smpl[key] for smpl, _ in seen] for key in ("global_orient", "body_pose", "betas"))
        travel, poses = [camera for _, camera in seen], as_rotations(root, body)
        recording = _estimate("4D-Humans", poses, travel, _CAMERA, betas, person=person, frames=numbers)
        recordings.append(_at_likely_distance(recording))
    return recordings


def _at_likely_distance(recording: Recording) -> Recording:
    """Scale the depth down. The nominal focal length is far too long, which exaggerates depth and its noise."""
    distance = median(recording.positions[..., 2])
    if not distance > _FARTHEST:
        return recording
    nearer = replace(recording, positions=recording.positions * [1, 1, _USUAL_DISTANCE / distance])
    return nearer.assuming("depth", f"the camera is {_USUAL_DISTANCE:g} m away, not the nominal {distance:.0f} m")


def read_romp(source: Source) -> list[Recording] | None:
    """Read a video's results by track or by frame, or the results of one image."""
    if not source.has("results") and not source.has("sequence_results"):
        return None
    results = source.document.get("results")
    if tracks := _entries(source.document.get("sequence_results"), "smpl_thetas"):
        return [_romp(found, person, found.get("frame_id")) for person, found in tracks.items()]
    frames = (
        {"": results} if isinstance(results, dict) and "smpl_thetas" in results else _entries(results, "smpl_thetas")
    )
    if frames is None:
        return None
    keys, numbers = ("smpl_thetas", "cam_trans", "smpl_betas"), {str(name): n for n, name in enumerate(results)}
    people = by_person(
        (person, numbers.get(name, 0), {key: frame[key][place] for key in keys if key in frame})
        for (name, frame), present in zip(frames.items(), _romp_people(list(frames.values())), strict=True)
        for place, person in enumerate(present)
    )
    return [
        _romp({key: [one[key] for one in seen] for key in seen[0]}, person, at) for person, (at, seen) in people.items()
    ]


def _romp_people(frames: list[dict[str, Any]]) -> list[Any]:
    """The person of each detection in each frame: its track, if the file has tracks."""
    if all("track_ids" in frame for frame in frames):
        return [frame["track_ids"] for frame in frames]
    poses = as_rotations(np.concatenate([frame["smpl_thetas"] for frame in frames]))
    places = np.concatenate([frame.get("cam_trans", np.zeros((len(frame["smpl_thetas"]), 3))) for frame in frames])
    joints = Motion(DEFAULT_SKELETON, poses, places * [1, 1, _DEPTH_WEIGHT], 1).joints
    return link_people(np.split(joints, np.cumsum([len(frame["smpl_thetas"]) for frame in frames])[:-1]))


def _romp(found: dict[str, Any], person: str, frames: Any) -> Recording:
    poses, travel = as_rotations(found["smpl_thetas"]), found.get("cam_trans")
    return _estimate("ROMP", poses, travel, _CAMERA, found.get("smpl_betas"), person=person, frames=frames)


def read_glamr(source: Source) -> list[Recording] | None:
    """GLAMR fills in the frames in which a person is hidden, from their first frame to their last."""
    people = _entries(source.document["person_data"], "smpl_pose") if source.has("person_data") else None
    if people is None:
        return None
    recordings = []
    for person, found in people.items():
        poses, world = as_rotations(found["smpl_orient_world"], found["smpl_pose"]), Convention("z", sure_of_up=True)
        facts = {"person": person, "frames": np.arange(len(poses))}
        recording = _estimate("GLAMR", poses, found["root_trans_world"], world, found.get("smpl_beta"), **facts)
        recordings.append(recording.rows(np.asarray(found.get("exist_frames", np.ones(len(poses))), dtype=bool)))
    return recordings


def read_trace(source: Source) -> list[Recording] | None:
    found = source.document["outputs"] if source.has("outputs") else None
    if not isinstance(found, dict) or "smpl_thetas" not in found:
        return None
    poses, travel = as_rotations(found["smpl_thetas"]), np.asarray(found["cam_trans"])
    if "world_trans" in found and "world_global_rots" in found:  # in the first frame's camera space
        poses[:, :1], travel = joint_rotations(found["world_global_rots"]), np.asarray(found["world_trans"])
    people = by_person(zip(np.ravel(found["track_ids"]), found["reorganize_idx"], range(len(poses)), strict=True))
    betas, space = np.asarray(found["smpl_betas"]), Convention("y-down")
    return [
        _estimate("TRACE", poses[rows], travel[rows], space, betas[rows], person=person, frames=frames)
        for person, (frames, rows) in people.items()
    ]
