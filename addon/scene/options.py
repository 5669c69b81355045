"""What the user can choose about the result in Blender. Importable without bpy."""

from dataclasses import dataclass
from typing import Any

from ..core.settings import setting, settings_of
from ..takes.options import LoadOptions


@dataclass(frozen=True)
class BakeOptions:
    bake_rate: str = setting(
        str,
        "scene",
        "Bake At",
        "Resample the take to the scene's frame rate, or keep every frame and give the scene the take's rate",
        choices={"scene": "Scene's Rate", "take": "Take's Rate"},
    )
    contacts: bool = setting(
        bool, False, "Mark Contacts", "Put markers on the timeline where each foot lands and lifts"
    )


@dataclass(frozen=True)
class HeatmapOptions:
    heatmap: bool = setting(bool, True, "Heatmap", "Colour the body by the error of each joint")
    against: str = setting(
        str,
        "take",
        "Against",
        "What the motion is compared with: what the take saw, the solve before smoothing, or another motion",
        choices={"take": "The Take", "unsmoothed": "Unsmoothed Solve", "reference": "Reference"},
    )
    error_range: float = setting(
        float, 10.0, "Range (°)", "The error in degrees that gets the brightest colour", bounds=(0.1, 180)
    )
    measure: str = setting(
        str,
        "angle",
        "Measure",
        "Show each joint's error as a geodesic angle in degrees, or as a distance in centimetres",
        choices={"angle": "Angle", "distance": "Distance"},
    )
    distance_range: float = setting(
        float, 5.0, "Range (cm)", "The distance in centimetres that gets the brightest colour", bounds=(0.1, 500)
    )

    @property
    def unit(self) -> str:
        """What follows a figure of the chosen measure."""
        return "°" if self.measure == "angle" else " cm"

    @property
    def full_range(self) -> float:
        """The error, in `unit`, that gets the brightest colour."""
        return self.error_range if self.measure == "angle" else self.distance_range


def changed_load_options(options: LoadOptions) -> dict[str, Any]:
    """The options that are not at their default. A .blend stores only these, so a new option does not outdate it."""
    changed = {name: value for name, spec, value in settings_of(options) if value != spec.default}
    return changed | ({"names": dict(options.names)} if options.names else {})
