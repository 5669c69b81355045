"""The heatmap's colours. Importable without bpy."""

import numpy as np

SRGB = np.array([(68, 57, 131), (49, 104, 142), (33, 145, 140), (53, 183, 121), (144, 215, 67), (253, 231, 37)])
"""Evenly spaced stops of viridis (van der Walt and Smith, CC0), without its near-black start. They grow steadily
lighter, so they read with any kind of colour blindness."""

RAMP = np.append(((SRGB / 255 + 0.055) / 1.055) ** 2.4, np.ones((len(SRGB), 1)), axis=1)
"""The same in linear RGBA."""

GREY = (0.35, 0.35, 0.35, 1.0)
"""For joints with nothing to compare."""
