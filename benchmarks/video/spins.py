"""Spins and flips through the filter: the largest step between frames, against the true one."""

from collections.abc import Iterator

import numpy as np

from ...addon.body import rotations as rot
from ...addon.body.motion import Motion
from ...tools.samples.source import sample_motion
from ..report import print_table
from .clips import FPS
from .simulated import cases

_AXES = {"Spin": (0.0, 0.0, 1.0), "Somersault": (1.0, 0.0, 0.0), "Cartwheel": (0.0, 1.0, 0.0)}
_TURNS = 4  # in six seconds, from rest to rest


def _largest_step(motion: Motion) -> float:
    return float(np.degrees(rot.angle_between(motion.rotations[1:, 0], motion.rotations[:-1, 0]).max()))


def _rows() -> Iterator[tuple[object, ...]]:
    base = sample_motion().resampled(FPS)
    angle = np.pi * _TURNS * (1 - np.cos(np.linspace(0, np.pi, len(base))))
    for name, axis in _AXES.items():
        turning = base.moved(rot.from_rotvec(np.outer(angle, axis)))
        (case,) = cases([turning.moved(shift=base.root - turning.root)], (0.5,))
        results = case.solved(online=True), case.solved()
        off_unit = max(np.abs(np.linalg.norm(motion.rotations, axis=-1) - 1).max() for motion in results)
        yield name, *map(_largest_step, (case.truth, case.raw, *results)), f"{off_unit:.0e}"


if __name__ == "__main__":
    print_table(
        ("Largest step of the pelvis, degrees", "Truth", "Input", "Online", "Default", "Length off 1 by"), _rows()
    )
