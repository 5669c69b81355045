"""MMPose's saved predictions, from its 3D lifter demo and its inferencer."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....core.arrays import Array
from ...interpret.linking import link_people
from ...parsing.documents import by_person
from ...parsing.source import Source
from ...recording import Convention, Recording
from .arrays import keypoint_recordings


def read(source: Source) -> list[Recording] | None:
    frames = source.document["instance_info"] if source.has("instance_info") else source.document
    if not (isinstance(frames, list) and frames and isinstance(frames[0], dict) and "instances" in frames[0]):
        return None
    people = by_person(
        (person, frame.get("frame_id", index), instance)
        for index, (frame, present) in enumerate(zip(frames, _people(frames), strict=True))
        for person, instance in zip(present, frame["instances"], strict=True)
    )
    # The demo turns camera (x, y, z) into (-x, z, -y), which is a mirror.
    mirrored = Convention("z", usual_handedness="left", camera=True)
    recordings = []
    for person, (numbers, instances) in people.items():
        points = np.array([np.squeeze(instance["keypoints"]) for instance in instances], dtype=float)
        [recording] = keypoint_recordings("MMPose", points)
        if all("keypoint_scores" in instance for instance in instances):
            scores = np.array([np.ravel(instance["keypoint_scores"]) for instance in instances], dtype=float)
            recording = replace(recording, confidence=scores.reshape(points.shape[:2]))
        recordings.append(replace(recording, frames=numbers, convention=mirrored, person=person))
    return recordings


def _people(frames: list[dict[str, Any]]) -> list[Any]:
    """The person of each instance in each frame: its track, if the file has tracks."""
    tracks = [[instance.get("track_id", -1) for instance in frame["instances"]] for frame in frames]
    if any(track != -1 for present in tracks for track in present):
        return tracks
    return link_people([np.array([_placed(instance) for instance in frame["instances"]]) for frame in frames])


def _placed(instance: dict[str, Any]) -> Array:
    """The hip-centred keypoints, moved sideways to the place of the person's box in the image."""
    points = np.squeeze(np.array(instance["keypoints"], dtype=float))
    if "bbox" in instance:
        left, top, right, bottom = np.ravel(instance["bbox"])[:4]
        points[:, 0] += (left + right) / 2 / max(bottom - top, 1) * np.nanmax(np.ptp(points, axis=0))
    return points
