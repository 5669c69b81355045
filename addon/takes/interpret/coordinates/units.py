"""Find a file's unit of length."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ....core.arrays import Array
from ..anatomy import Figure, mean, median

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "dm": 0.1, "ft": 0.3048}
_SPELLINGS = {
    "m": "meter metre", "cm": "centimeter centimetre", "mm": "millimeter millimetre", "in": "inch inche",
    "dm": "decimeter decimetre", "ft": "feet foot",
}  # fmt: skip
_ASPECTS = (1.0, 16 / 9, 9 / 16, 4 / 3, 3 / 4)
_WIDTHS = (("shoulder", 0.34), ("hip", 0.21))  # metres between MediaPipe's left and right points


@dataclass(frozen=True, eq=False)
class Scale:
    factors: Array | float  # metres to a unit, on all axes or on each
    label: str
    evidence: str
    warning: str = ""


def unit_named(text: object) -> str | None:
    word = str(text).strip(" ()[]").lower().removesuffix("s")
    return next((unit for unit, spellings in _SPELLINGS.items() if word in (unit, *spellings.split())), None)


def scale_for(size: float, stated: str | None, given: str | None, plausible: tuple[float, float]) -> Scale:
    """`size` is file units to a metre for an average adult. `plausible` bounds the body's size relative to one."""
    if given in METRES:
        return Scale(METRES[given], given, "given")
    if not size > 0:
        return Scale(METRES[stated or "m"], stated or "m", "stored in the file" if stated else "a default")
    if given:
        return Scale(1 / size, "normalised", "scaled to a human size, as given")
    if stated and 0.2 < size * METRES[stated] < 4:
        return Scale(METRES[stated], stated, "stored in the file")
    fitting = [unit for unit in ("m", "cm", "mm") if plausible[0] < size * METRES[unit] < plausible[1]]
    fitting = fitting or (["in"] if 0.85 < size * METRES["in"] < 1.15 else [])
    unit = min(fitting, key=lambda name: abs(np.log(size * METRES[name])), default="normalised")
    doubt = f"The file says {stated}, which no body fits; it was read as {unit}. Set Units (--units)." if stated else ""
    if unit in METRES:
        return Scale(METRES[unit], unit, "from the size of the body", doubt)
    return Scale(1 / size, unit, "no usual unit fits, so the body was scaled to a human size", doubt)


def image_scale(figure: Figure, aspect: float | None) -> Scale:
    """MediaPipe divides x and y by the image's width and height, and exaggerates z. Human proportions undo both."""
    widths = [(figure.place(place, "left") - figure.place(place, "right"), length) for place, length in _WIDTHS]
    bones = np.array([bone / length for bone, length in (*figure.bones(), *widths)])  # (B, T, 3)
    in_pixels = median(np.abs(figure.points[..., :2])) > 5
    has_pixel_depth = median(np.abs(figure.points[..., 2])) > 3
    depths = np.geomspace(100, 2000, 14) if in_pixels and not has_pixel_depth else np.geomspace(1, 0.2, 8)
    aspects = (1.0,) if in_pixels else (aspect,) if aspect else _ASPECTS

    def logs(factors: Array) -> Array:
        return np.log(np.maximum(np.linalg.norm(bones * factors, axis=-1), 1e-9))

    def misfit(factors: Array) -> float:
        lengths = logs(factors)
        return float(mean(np.abs(lengths - mean(lengths)).ravel()))

    best = min((np.array([wide, 1, wide * deep]) for wide, deep in product(aspects, depths)), key=misfit)
    shape = "in pixels" if in_pixels else f"of a video {best[0]:.2f} times as wide as high"
    return Scale(
        best / np.exp(np.nan_to_num(median(logs(best)))),
        "image",
        f"image landmarks {shape}, scaled to a human size",
        "These are image landmarks, whose depth is rough. World landmarks solve better. "
        "If the body is stretched, set Video Aspect (--aspect).",
    )
