"""The scene to render in, its engine and size, and the files that come out."""

import shutil
from pathlib import Path

import bpy

from ...core.errors import KinesolveError
from ...core.progress import Progress
from ...jobs.failures import is_full, temporary_disk_error
from ..animation.timeline import set_frame_rate
from ..compat import EEVEE, set_file_format
from ..wording import blender_reason
from .completeness import is_complete
from .files import empty_scene, open_template
from .options import RenderOptions

_ENGINES = {"workbench": "BLENDER_WORKBENCH", "eevee": EEVEE, "cycles": "CYCLES"}


def render_scene(options: RenderOptions) -> bpy.types.Context:
    """Open the template, or an empty scene, and apply `options` to it."""
    if options.template:
        open_template(Path(options.template))
    else:
        _set_defaults(empty_scene(30).scene)
    scene = bpy.context.scene
    render = scene.render
    if options.engine:
        render.engine = _ENGINES[options.engine]
    if options.samples:
        scene.cycles.samples = scene.eevee.taa_render_samples = options.samples
    if options.render_fps:
        set_frame_rate(scene, options.render_fps)
    scene.cycles.use_denoising &= _has_denoiser()
    _set_size(render, options)
    return bpy.context


def write_render(scene: bpy.types.Scene, render_format: str, path: Path, progress: Progress) -> None:
    """Render the scene's frames to `path`, which is a folder for PNG frames."""
    render = scene.render
    set_file_format(render.image_settings, "FFMPEG" if render_format == "mp4" else "PNG")
    if render_format == "mp4":
        render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    render.use_sequencer = render.use_multiview = False
    render.use_file_extension = True
    scene.frame_step = 1
    count = scene.frame_end - scene.frame_start + 1

    def report(*_: object) -> None:
        progress((scene.frame_current - scene.frame_start + 1) / count)

    bpy.app.handlers.render_post.append(report)
    # Blender reads # and {} in an output path as fields, so it renders under a plain name, in its own scratch folder.
    folder = Path(bpy.app.tempdir, "render")
    render.filepath = str(folder / "#####")
    try:
        bpy.ops.render.render(animation=True)
    except RuntimeError as error:
        if is_full(folder.parent):
            raise temporary_disk_error(path.name) from error
        cause = blender_reason(error, "no reason is given")
        raise KinesolveError(
            f"{path.name}: Blender could not render it ({cause}). Check the render options."
        ) from error
    finally:
        bpy.app.handlers.render_post.remove(report)
    files = list(folder.glob("*"))
    if len(files) != (1 if render_format == "mp4" else count) or not all(map(is_complete, files)):
        if is_full(folder.parent):
            raise temporary_disk_error(path.name)
        raise KinesolveError(f"{path.name}: the render was cut off. Check that the disk for temporary files has room.")
    shutil.move(folder if render_format == "png" else files[0], path)


def _set_defaults(scene: bpy.types.Scene) -> None:
    scene.render.engine = _ENGINES["workbench"]
    scene.render.resolution_x, scene.render.resolution_y = 1280, 720
    scene.display.shading.color_type = "TEXTURE"
    scene.render.use_persistent_data = True
    scene.cycles.samples = scene.eevee.taa_render_samples = 16
    scene.cycles.max_bounces = 2
    scene.cycles.denoising_prefilter = scene.cycles.denoising_quality = "FAST"


def _set_size(render: bpy.types.RenderSettings, options: RenderOptions) -> None:
    """A side that is not given keeps the picture's shape."""
    aspect = render.resolution_x / render.resolution_y
    width, height = options.resolution_x, options.resolution_y
    across = width or (height * aspect if height else render.resolution_x * render.resolution_percentage / 100)
    step = 2 if options.render_format == "mp4" else 1  # H.264 takes only even sizes
    render.resolution_x, render.resolution_y = (
        step * round(side / step) for side in (across, height or across / aspect)
    )
    render.resolution_percentage = 100


def _has_denoiser() -> bool:
    import _cycles  # exists only once bpy is imported

    return _cycles.with_openimagedenoise
