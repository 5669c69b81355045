"""The heatmap's colours. Importable without bpy."""

import numpy as np

from ...arrays import Array

SRGB = np.array([(68, 57, 131), (49, 104, 142), (33, 145, 140), (53, 183, 121), (144, 215, 67), (253, 231, 37)]) / 255
"""Evenly spaced stops of viridis (van der Walt and Smith, CC0), without its near-black start. They grow steadily
lighter, so they read with any kind of colour blindness."""

RAMP = np.append(((SRGB + 0.055) / 1.055) ** 2.4, np.ones((len(SRGB), 1)), axis=1)
"""The same in linear RGBA."""

GREY = (0.35, 0.35, 0.35, 1.0)
"""For joints with nothing to compare."""


def srgb_at(share: float) -> Array:
    """The ramp's colour (3,) at `share` of the range."""
    return np.array([np.interp(share, np.linspace(0, 1, len(SRGB)), channel) for channel in SRGB.T])
