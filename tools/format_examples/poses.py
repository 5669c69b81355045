"""SMPL parameters, written with the libraries that their producers use."""

import json
import pickle
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from smplcodec import SMPLCodec, SMPLVersion

from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...addon.body.skeleton import DEFAULT_SKELETON, JOINTS
from ...addon.core.arrays import Array
from ...addon.takes.take import TakeKind
from .example import CAMERA, FPS, Y_UP, Example, motion

_PELVIS = DEFAULT_SKELETON.rest[0]


def _parameters(turn: Array) -> tuple[Array, Array, Array]:
    """Rotation vectors (T, 72), the pelvis (T, 3) and betas (T, 10) in a file's axes."""
    moved = motion().moved(turn)
    return rot.to_rotvec(moved.rotations).reshape(-1, 72), moved.root, np.full((len(moved), 10), 0.5)


def _matrices(poses: Array) -> Array:
    return rot.to_matrix(rot.from_rotvec(poses.reshape(-1, 24, 3))).astype(np.float32)


def _example(path: Path, fps: float | None = None, truth: Motion | None = None) -> Example:
    return Example(path, TakeKind.POSES, JOINTS[:22], (truth or motion()).joints[:, :22], fps=fps)


def amass(folder: Path) -> Example:
    poses, root, betas = _parameters(rot.IDENTITY)
    hands = np.full((len(poses), 90), 0.3)
    content = {"poses": np.hstack([poses[:, :66], hands]), "trans": root - _PELVIS, "betas": betas[0]}
    np.savez(folder / "take.npz", **content, gender="female", mocap_framerate=FPS)
    return _example(folder / "take.npz", FPS)


def smpl_codec(folder: Path) -> Example:
    poses, root, _ = _parameters(Y_UP)
    body, travel = poses.reshape(-1, 24, 3).astype(np.float32), (root - _PELVIS).astype(np.float32)
    codec = SMPLCodec(
        smpl_version=SMPLVersion.SMPL, frame_count=len(body), frame_rate=FPS, body_translation=travel, body_pose=body
    )
    codec.write(folder / "take.smpl")
    return _example(folder / "take.smpl", FPS)


def wham(folder: Path) -> Example:
    (pose, root, betas), (world, world_root, _) = _parameters(CAMERA), _parameters(Y_UP)
    results: dict[Any, Any] = defaultdict(dict)
    results[np.int64(3)] = {"pose": pose[:9], "trans": root[:9], "betas": betas[:9], "frame_ids": np.arange(9)}
    results[np.int64(4)] = {"pose": pose, "trans": root - _PELVIS, "betas": betas, "frame_ids": np.arange(len(pose))}
    results[4] |= {"pose_world": world, "trans_world": world_root - _PELVIS}
    joblib.dump(results, folder / "wham_output.pkl")
    return _example(folder / "wham_output.pkl")


def vibe(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    camera = np.hstack([np.full((len(pose), 2), 0.4), root[:, :2]])
    person = {"pose": pose, "betas": betas, "orig_cam": camera, "joints2d": None, "frame_ids": 5 + np.arange(len(pose))}
    joblib.dump({1: person}, folder / "vibe_output.pkl")
    return _example(folder / "vibe_output.pkl", truth=replace(motion(), root=motion().root * [1, 0, 1]))


def four_d_humans(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    frames = {
        f"img/{t + 1:06}.jpg": {
            "time": t,
            "tid": [1],
            "tracked_time": [0],
            "smpl": [{"global_orient": turns[:1], "body_pose": turns[1:], "betas": betas[t]}],
            "camera": [root[t]],
        }
        for t, turns in enumerate(_matrices(pose))
    }
    joblib.dump(frames, folder / "demo.pkl", compress=3)
    return _example(folder / "demo.pkl")


def hybrik(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    names = np.array([f"raw_images/clip-{t + 1:06}.png" for t in range(len(pose))])
    content = {"pred_thetas": _matrices(pose).reshape(-1, 216), "transl": root, "pred_betas": betas, "img_path": names}
    (folder / "res.pk").write_bytes(pickle.dumps(content))
    return _example(folder / "res.pk")


def romp(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    results: Any = {
        f"{t:08}.png": {"smpl_thetas": pose[[t]], "cam_trans": root[[t]], "smpl_betas": betas[[t]]}
        for t in range(len(pose))
    }
    np.savez(folder / "video_results.npz", results=results, sequence_results=np.array({}))
    return _example(folder / "video_results.npz")


def romp_tracked(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    track = {"frame_id": range(len(pose)), "smpl_thetas": pose, "cam_trans": root, "smpl_betas": betas}
    tracks = np.array({np.int32(2): {key: list(values) for key, values in track.items()}})  # type: ignore[call-overload]
    np.savez(folder / "video_results.npz", results=np.array({}), sequence_results=tracks)
    return _example(folder / "video_results.npz")


def trace(folder: Path) -> Example:
    pose, root, betas = _parameters(CAMERA)
    outputs = {"smpl_thetas": pose, "smpl_betas": betas, "cam_trans": 0 * root, "reorganize_idx": np.arange(len(pose))}
    outputs |= {"track_ids": np.ones(len(pose), int), "world_trans": root, "world_global_rots": pose[:, :3]}
    np.savez(folder / "clip.npz", outputs=np.array(outputs), imgpaths=["a.png"])
    return _example(folder / "clip.npz")


def glamr(folder: Path) -> Example:
    pose, root, betas = _parameters(rot.IDENTITY)
    person = {"smpl_orient_world": pose[:, :3], "smpl_pose": pose[:, 3:], "root_trans_world": root, "smpl_beta": betas}
    content = {"person_data": {0: person}, "cam_pose": np.tile(np.eye(4), (len(pose), 1, 1))}
    (folder / "clip_seed1.pkl").write_bytes(pickle.dumps(content))
    return _example(folder / "clip_seed1.pkl")


def easymocap_poses(folder: Path) -> Example:
    pose, root, betas = _parameters(rot.IDENTITY)
    origins = root - rot.rotate(motion().rotations[:, 0], _PELVIS)
    (folder / "smpl").mkdir(exist_ok=True)
    for t, values in enumerate(pose):
        person = {"Rh": values[:3], "Th": origins[t], "poses": np.r_[0, 0, 0, values[3:]], "shapes": betas[t]}
        entry = {"id": 0} | {key: [array.tolist()] for key, array in person.items()}
        (folder / "smpl" / f"{t:06}.json").write_text(json.dumps([entry]))
    return _example(folder / "smpl" / "000000.json")


WRITERS = (amass, smpl_codec, wham, vibe, four_d_humans, hybrik, romp, romp_tracked, trace, glamr, easymocap_poses)
