"""The takes that ship with the add-on: one CMU performance as each kind of sensor would record it."""

from .core.files import ASSETS

SAMPLES = {
    "markers": ("Vicon Markers", ASSETS / "samples" / "markers.c3d"),
    "video": ("Video Pose", ASSETS / "samples" / "video_pose.json"),
    "headset": ("VR Headset", ASSETS / "samples" / "headset.csv"),
    "rigid_bodies": ("Rigid Bodies", ASSETS / "samples" / "rigid_bodies.csv"),
}
"""Key -> label and file."""
