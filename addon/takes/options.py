"""What the user can tell a reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..core.settings import setting
from .vocabulary import LAYOUTS

EXTENSIONS = (
    ".c3d", ".trc", ".csv", ".tsv", ".txt", ".json", ".jsonl", ".npy", ".npz", ".pkl", ".pk", ".pickle", ".joblib",
    ".pt", ".pth", ".smpl", ".bsor", ".bvh",
)  # fmt: skip
"""What file browsers and folder scans offer. The format itself is told by content."""

VIDEO_EXTENSIONS = (".mp4", ".mov", ".m4v", ".mkv", ".avi", ".webm")
INCLUDES = {"video": ("Videos", VIDEO_EXTENSIONS), "clips": ("Clips", (".fbx", ".glb", ".gltf"))}
"""Kinds of take that a folder scan passes over unless it is asked, because they are often references and characters:
key -> label and extensions."""
ALL_EXTENSIONS = (*EXTENSIONS, *(suffix for _, suffixes in INCLUDES.values() for suffix in suffixes))

UNITS = {"m": "Metres", "dm": "Decimetres", "cm": "Centimetres", "mm": "Millimetres", "in": "Inches", "ft": "Feet"}
# No value starts with a minus sign, which a command line would take for a flag.
UP_AXES = {"x": "X Up", "y": "Y Up", "z": "Z Up", "x-down": "X Down", "y-down": "Y Down (Camera)", "z-down": "Z Down"}


@dataclass(frozen=True)
class LoadOptions:
    fps: float | None = setting(float, None, "Frame Rate", "Rate of a file that stores none", bounds=(1, 2000))
    force_fps: bool = setting(bool, False, "Override Stored Rate", "Use the given rate even if the file stores one")
    person: str | None = setting(str, None, "Person", "Whom to solve when the file holds several people")
    clip: str | None = setting(str, None, "Clip", "The animation to solve when an FBX or glTF file holds several")
    first_frame: int | None = setting(int, None, "First Frame", "First frame to use, counted from 0", bounds=(0, 1e9))
    last_frame: int | None = setting(int, None, "Last Frame", "Last frame to use, counted from 0", bounds=(0, 1e9))
    units: str | None = setting(
        str, None, "Units", "Unit of the file's positions", choices={**UNITS, "body": "Scale to a Human Size"}
    )
    up: str | None = setting(str, None, "Up Axis", "The file's vertical axis", choices=UP_AXES)
    handedness: str | None = setting(
        str,
        None,
        "Handedness",
        "Handedness of the file's axes. Change it if the body comes out mirrored",
        choices={"right": "Right-Handed", "left": "Left-Handed"},
    )
    layout: str | None = setting(
        str, None, "Keypoint Layout", "Order of keypoints that have no names", choices={k: k.upper() for k in LAYOUTS}
    )
    aspect: float | None = setting(
        float, None, "Video Aspect", "Width over height of the video, for MediaPipe's image landmarks", bounds=(0.2, 5)
    )
    focal_length: float | None = setting(
        float, None, "Focal Length", "35 mm equivalent focal length of a video that stores none", bounds=(5, 1200)
    )
    tracks: str | None = setting(
        str,
        None,
        "Tracks",
        "What to solve from when the file holds both points and rigid bodies",
        choices={"points": "Markers or Keypoints", "bodies": "Rigid Bodies"},
    )
    names: Mapping[str, str] = field(default_factory=dict)  # the file's name of a track -> its name in `vocabulary`
