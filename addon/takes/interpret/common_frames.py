"""Put several people on one timeline. An estimator stores each only from their first frame to their last."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..recording import Recording


def on_common_frames(recordings: list[Recording]) -> list[Recording]:
    """Each gets an empty row where the first person begins and the last one ends. The clock fills in the gaps."""
    for clock in ("frames", "times"):
        stamps = [getattr(recording, clock) for recording in recordings]
        if all(each is not None and np.isfinite(each).any() for each in stamps):
            first, last = min(map(np.nanmin, stamps)), max(map(np.nanmax, stamps))
            return [_extended(recording, clock, first, last) for recording in recordings]
    return recordings


def _extended(recording: Recording, clock: str, first: float, last: float) -> Recording:
    stamps = getattr(recording, clock)
    before, after = [first] * int(first < np.nanmin(stamps)), [last] * int(last > np.nanmax(stamps))
    if not (before or after):
        return recording
    longer = recording.rows(np.pad(np.arange(len(stamps)), (len(before), len(after)), mode="edge"))
    added = [0] * len(before) + [-1] * len(after)
    for values in (longer.positions, longer.orientations, longer.poses, longer.hands, longer.image):
        if values is not None:
            values[added] = np.nan
    clocks: dict[str, Any] = {"frames": None, "times": None, clock: np.r_[before, stamps, after]}
    return replace(longer, **clocks)
