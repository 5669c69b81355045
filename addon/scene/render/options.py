"""What the user can tell a render. Importable without bpy."""

from dataclasses import dataclass

from ...core.settings import setting

ENGINES = {"workbench": "Workbench", "eevee": "EEVEE", "cycles": "Cycles"}
FORMATS = {"mp4": "MP4 Film", "png": "PNG Frames", "still": "One Picture"}
SUFFIXES = {"mp4": ".mp4", "png": ".frames", "still": ".png"}


@dataclass(frozen=True)
class RenderOptions:
    """An option that is None takes the template's value, if there is a template."""

    render_format: str = setting(str, "mp4", "Format", "What the render writes", choices=FORMATS)
    engine: str | None = setting(
        str,
        None,
        "Engine",
        "The template's, or else Workbench. Only Cycles runs without a graphics driver",
        choices=ENGINES,
    )
    resolution_x: int | None = setting(
        int, None, "Resolution X", "Width in pixels: the template's, or else 1280", bounds=(16, 16384)
    )
    resolution_y: int | None = setting(
        int, None, "Resolution Y", "Height in pixels: the template's, or else 720", bounds=(16, 16384)
    )
    render_fps: float | None = setting(
        float, None, "Film Rate", "Frames per second of the render: the template's, or else 30", bounds=(1, 240)
    )
    samples: int | None = setting(
        int, None, "Samples", "Samples per pixel in EEVEE and Cycles: the template's, or else 16", bounds=(1, 65536)
    )
    follow: bool = setting(bool, False, "Follow Body", "Follow the body even if the template has a camera of its own")
    template: str | None = setting(
        str, None, "Template", "A .blend of your own to render the body in. It is only read", is_path=True
    )
