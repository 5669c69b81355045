"""The heatmap's colours. Importable without bpy."""

import numpy as np

from ...core.arrays import Array

SRGB = np.array([(66, 92, 235), (40, 140, 245), (30, 180, 205), (120, 205, 130), (230, 210, 60), (255, 245, 40)]) / 255
"""Evenly spaced stops from blue to yellow. They grow steadily lighter, so they read with any kind of colour blindness,
and start bright enough for the body's shape to show in Solid view."""

RAMP = np.append(((SRGB + 0.055) / 1.055) ** 2.4, np.ones((len(SRGB), 1)), axis=1)
"""The same in linear RGBA."""

GREY = (0.35, 0.35, 0.35, 1.0)
"""For joints with nothing to compare."""


def srgb_at(share: float) -> Array:
    """The ramp's colour (3,) at `share` of the range."""
    return np.array([np.interp(share, np.linspace(0, 1, len(SRGB)), channel) for channel in SRGB.T])
