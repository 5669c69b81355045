"""EasyMocap's folders, with one JSON file a frame of keypoints or of SMPL parameters."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....body import rotations as rot
from ....core.arrays import Array
from ....core.errors import TakeError
from ...parsing.access import read_errors
from ...parsing.bounds import MAX_FILES, check_size
from ...parsing.documents import by_person
from ...parsing.source import Source
from ...recording import Convention, Recording
from ..smpl_parameters import as_rotations, pose_recording, rest_pelvis
from .arrays import keypoint_recordings

_SUBFOLDERS = ("", "smpl", "keypoints3d")
_FRAME_FILE = re.compile(r"\d{1,9}\.json")
_CALIBRATED = Convention("z")
_WITH_FINGERS = 156, 165  # the values of a full SMPL-H and SMPL-X pose


def is_take_folder(path: Path) -> bool:
    """Whether a folder is one take, rather than a place where takes are kept."""
    return any(re.search(rb'"(keypoints3d|Rh)"', _start(file)) for file in _frame_files(path)[:50])


def _start(file: Path) -> bytes:
    with read_errors(file), file.open("rb") as stream:
        return stream.read(2**14)  # SMPL-X's poses can come first


def _frame_files(folder: Path) -> list[Path]:
    for name in _SUBFOLDERS:
        files = [file for file in (folder / name).glob("*.json") if _FRAME_FILE.fullmatch(file.name)]
        if files:
            return sorted(files, key=lambda file: int(file.stem))
    return []


def read(source: Source) -> list[Recording] | None:
    """A file browser selects files, so choosing one frame loads its whole folder."""
    is_frame = bool(_FRAME_FILE.fullmatch(source.path.name))
    if _people(source.document):
        return read_folder(source.path.parent) if is_frame else _recordings({0: source.document})
    is_empty = source.is_json and not source.document
    return read_folder(source.path.parent) if is_frame and is_empty else None


def read_folder(folder: Path) -> list[Recording]:
    files = _frame_files(folder)
    if not files:
        raise TakeError("is a folder without EasyMocap's numbered JSON files. Choose a take's file instead.")
    if len(files) > MAX_FILES:
        raise TakeError(f"its {len(files):,} files are over the limit of {MAX_FILES:,}. Move some to another folder.")
    check_size(sum(file.stat().st_size for file in files))
    documents = {}
    for file in files:
        with read_errors(file):
            documents[int(file.stem)] = Source(file).document
    return _recordings(documents)


def _people(document: Any) -> list[dict[str, Any]]:
    entries = document.get("annots") if isinstance(document, dict) else document
    if not isinstance(entries, list):
        return []
    return [e for e in entries if isinstance(e, dict) and "id" in e and ("keypoints3d" in e or "Rh" in e)]


def _recordings(documents: dict[int, Any]) -> list[Recording]:
    people = by_person((entry["id"], frame, entry) for frame, found in documents.items() for entry in _people(found))
    return [
        replace(_poses(entries) if "Rh" in entries[0] else _keypoints(entries), frames=frames, person=person)
        for person, (frames, entries) in people.items()
    ]


def _keypoints(entries: list[dict[str, Any]]) -> Recording:
    [recording] = keypoint_recordings("EasyMocap", np.array([entry["keypoints3d"] for entry in entries], dtype=float))
    return replace(recording, convention=_CALIBRATED, unit="m")


def _poses(entries: list[dict[str, Any]]) -> Recording:
    def gathered(key: str) -> Array:
        return np.array([np.ravel(entry[key]) for entry in entries], dtype=float)

    turn, body = gathered("Rh"), gathered("poses")
    joints = body[:, :63] if body.shape[1] in (63, 69) else body[:, 3 : None if body.shape[1] in _WITH_FINGERS else 66]
    poses = as_rotations(np.concatenate([turn, joints], axis=1))
    is_smplx = body.shape[1] in (87, 165) or "expression" in entries[0]
    # Rh turns the body about the model's origin, not about its pelvis.
    pelvis = gathered("Th") + rot.rotate(poses[:, 0], rest_pelvis(is_smplx))
    return pose_recording("EasyMocap", poses, pelvis, _CALIBRATED, entries[0].get("shapes"), from_video=True)
