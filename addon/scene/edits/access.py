"""The scene's pins and its preview range, counted in the frames of the take's file."""

import bpy

from ...body.pins import Edits
from ..animation.timeline import frame_rate
from ..properties.access import current_body, load_options, take_path
from .contact_markers import adopt_marker_edits
from .pins import read_edits


def file_frames(scene: bpy.types.Scene, start: int) -> tuple[float, float]:
    """The scale and the shift that take a frame of the timeline to the file's, if the take begins at `start`."""
    scale = scene.kinesolve.take.fps / frame_rate(scene)
    scale = 1.0 if abs(scale - 1) < 1e-6 else scale
    return scale, (load_options(scene).first_frame or 0) - start * scale


def scene_edits(scene: bpy.types.Scene, body: bpy.types.Object | None, start: int) -> Edits:
    """The body's edits for the loaded take, which begins at the frame `start`."""
    name = take_path(scene).name
    if body and body == current_body(scene):
        adopt_marker_edits(scene, body, name)
    return read_edits(scene, body, name).retimed(*file_frames(scene, start))


def preview_range(scene: bpy.types.Scene) -> range | None:
    return range(scene.frame_preview_start, scene.frame_preview_end + 1) if scene.use_preview_range else None
