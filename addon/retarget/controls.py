"""Converts the goals of bones, in the armature's space, into keys for the controls that move them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..body import rotations as rot
from ..core.arrays import Array
from .rig_motion import Segment

NOTHING = -1
_CONSTANT = 1e-6


@dataclass(frozen=True, eq=False)
class Control:
    """A bone that takes keys, and the other controls that act on it, by parenting or through constraints."""

    head: Array
    axes: Array  # its rotation at rest
    location_axes: Array | None  # the rotation at rest of its location's axes; None if it cannot be moved
    location_unit: float  # how far a location of 1 moves it
    location: Array  # that stands the character on its origin; zero for most rigs
    moved_by: int = NOTHING
    turned_by: int = NOTHING
    partly_turned_by: int = NOTHING
    share: float = 0.0  # the slerp factor from `turned_by` to `partly_turned_by`
    hinged: bool = False  # its location's axes turn with `moved_by`, though the bone does not
    twists: bool = True  # if not, it only swings, and its children take its twist


@dataclass(frozen=True, eq=False)
class Keys:
    """A channel that does not change has a single row."""

    rotation: Array  # (T, 4)
    location: Array  # (T, 3)


def control_keys(
    controls: Mapping[int, Control], goals: Mapping[int, Segment], pelvis: int, mover: int, tolerance: float
) -> dict[int, Keys]:
    """The keys that make each control follow its goal. A control comes after all those that act on it.

    The `mover` is placed so that the `pelvis` control lands on its goal. Any other control gets location keys only if
    it would otherwise miss by more than `tolerance`.
    """
    paths = {bone: goals[bone].carry(control.head) for bone, control in controls.items()}
    paths[mover] = _mover_path(controls, goals, pelvis, mover)
    frames = len(paths[mover])
    posed = {NOTHING: Segment(np.tile(rot.IDENTITY, (frames, 1)), np.zeros(3), np.zeros((frames, 3)))}
    keys = {}
    for bone, control in controls.items():
        parent = posed[control.turned_by].turn
        if control.partly_turned_by != NOTHING:
            parent = rot.slerp(parent, posed[control.partly_turned_by].turn, control.share)
        turn, path = goals[bone].turn, posed[control.moved_by].carry(control.head)
        rotation = rot.multiply(rot.inverse(rot.multiply(parent, control.axes)), rot.multiply(turn, control.axes))
        if not control.twists:
            untwist = rot.inverse(rot.unit(rotation * [1, 0, 1, 0]))
            rotation = rot.multiply(rotation, untwist)
            turn = rot.multiply(rot.multiply(rot.multiply(turn, control.axes), untwist), rot.inverse(control.axes))
        location, miss = np.zeros((1, 3)), paths[bone] - path
        if control.location_axes is not None and np.abs(miss).max() > tolerance:
            axes = rot.multiply(posed[control.moved_by].turn if control.hinged else parent, control.location_axes)
            location, path = rot.rotate(rot.inverse(axes), miss) / control.location_unit, paths[bone]
        posed[bone] = Segment(turn, control.head, path)
        rotation = rot.continuous(rotation * np.copysign(1, rotation[0, 0]))
        is_constant = np.ptp(rotation, axis=0).max() < _CONSTANT
        keys[bone] = Keys(rotation[:1] if is_constant else rotation, control.location + location)
    return keys


def _mover_path(controls: Mapping[int, Control], goals: Mapping[int, Segment], pelvis: int, mover: int) -> Array:
    bone, path = pelvis, goals[pelvis].carry(controls[pelvis].head)
    while bone != mover and (carrier := controls[bone].moved_by) != NOTHING:
        path = path - rot.rotate(goals[carrier].turn, controls[bone].head - controls[carrier].head)
        bone = carrier
    return path
