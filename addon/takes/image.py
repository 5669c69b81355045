"""Where a take's keypoints were in the picture."""

from dataclasses import dataclass, replace

from ..body.camera import Lens, VideoFile
from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class ImagePoints:
    """The tracks are the take's, in its order."""

    places: Array  # (T, N, 2) as in `body.camera`; NaN where a point is lost or outside the picture
    trust: Array  # (T, N) from 0 to 1
    lens: Lens
    upright: Array  # (4,) from the camera's axes to the take's; the identity unless the take's up axis was given
    turns: Array  # (T, 3) radians about the camera's X, Y and Z in each shot; NaN if nothing tells
    moving: Array  # (T,) whether the camera moves too far in this frame's shot to measure the travel with
    video: VideoFile | None = None
    levelled: Array | None = None  # (T, 4) from the camera's axes to the world, if another person has shown that

    def __getitem__(self, frames: slice) -> "ImagePoints":
        arrays = {name: getattr(self, name) for name in ("places", "trust", "turns", "moving", "levelled")}
        return replace(self, **{name: values[frames] for name, values in arrays.items() if values is not None})
