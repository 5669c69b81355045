"""MMPose's saved predictions, from its 3D lifter demo and its inferencer."""

from dataclasses import replace

import numpy as np

from ..parsing.documents import by_person
from ..parsing.source import Source
from ..recording import Convention, Recording
from .arrays import keypoint_recordings


def read(source: Source) -> list[Recording] | None:
    frames = source.document["instance_info"] if source.has("instance_info") else source.document
    if not (isinstance(frames, list) and frames and isinstance(frames[0], dict) and "instances" in frames[0]):
        return None
    people = by_person(
        (instance.get("track_id", place), frame.get("frame_id", index), instance)
        for index, frame in enumerate(frames)
        for place, instance in enumerate(frame["instances"])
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
