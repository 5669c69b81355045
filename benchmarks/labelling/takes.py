"""Marker takes with known answers: random sets on a motion, and takes stripped of their names."""

from pathlib import Path

import numpy as np

from ...addon.body.motion import Motion
from ...addon.body.skeleton import DEFAULT_SKELETON, JOINT, LIMB_PARTS, SIDES
from ...addon.core.arrays import Array
from ...addon.solvers.kinepose.marker_start import moved_to
from ...tools.format_examples.optical import write_c3d
from ...training.labeller.layouts import SimulatedSet, random_set

LIMB_JOINTS = [JOINT[f"{side}_{part}"] for parts in LIMB_PARTS for part in parts for side in SIDES]


def full_body_set(random: np.random.Generator, fewest: int = 25, most: int = 90) -> SimulatedSet:
    while not fewest <= len((markers := random_set(random, partial=False, extras=False)).places) <= most:
        pass
    return markers


def worn(markers: SimulatedSet, motion: Motion, random: np.random.Generator) -> Array:
    """Where (T, P, 3) the markers are on a motion. They follow the skin, and shake by half a millimetre."""
    points = np.zeros((len(motion), len(markers.places), 3))
    for bone in np.flatnonzero(markers.weights.any(axis=0)):
        own = np.flatnonzero(markers.weights[:, bone])
        joints = np.full(len(own), bone)
        offsets = moved_to(motion.skeleton, joints, markers.places[own] - DEFAULT_SKELETON.rest[bone], DEFAULT_SKELETON)
        points[:, own] += motion.points(joints, offsets) * markers.weights[own, bone, None]
    return random.normal(points, 0.0005)


def with_gaps(points: Array, fps: float, random: np.random.Generator) -> Array:
    """Each marker is hidden about once in 6 s, for 0.05 to 0.6 s."""
    points = points.copy()
    for _ in range(round(points.shape[1] * len(points) / fps / 6)):
        first = random.integers(len(points))
        points[first : first + round(random.uniform(0.05, 0.6) * fps), random.integers(points.shape[1])] = np.nan
    return points


def with_ghosts(points: Array, fps: float, random: np.random.Generator, columns: int = 5) -> Array:
    """More columns, in which reflections come and go near the body. Each lasts for 0.02 to 1 s."""
    ghosts = np.full((len(points), columns, 3), np.nan)
    for _ in range(round(columns * len(points) / fps) + 1):
        first = random.integers(len(points))
        seen = points[first, np.isfinite(points[first, :, 0])]
        stay = ghosts[first : first + round(random.uniform(0.02, 1) * fps), random.integers(columns)]
        if len(seen):
            stay[:] = random.normal(random.normal(random.choice(seen), 0.3), 0.002, stay.shape)
    return np.concatenate([points, ghosts], axis=1)


def shuffled(points: Array, frames: int, random: np.random.Generator) -> Array:
    """The columns in a new order every so many `frames`."""
    starts = range(0, len(points), frames)
    return np.concatenate([points[first : first + frames, random.permutation(points.shape[1])] for first in starts])


def write_unnamed(path: Path, points: Array, fps: float) -> Path:
    return write_c3d(path, [f"*{column + 1}" for column in range(points.shape[1])], points, fps)
