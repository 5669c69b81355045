"""The motion to retarget: the solved body's action as it is now, with the animator's edits."""

from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np

from ...body import series
from ...body.motion import Motion
from ...core.arrays import Array
from ...core.errors import KinesolveError
from ...finish.solution import Solution
from ..animation.bake import baked_with
from ..animation.keys import action_frames
from ..animation.posing import read_motion
from ..animation.timeline import frame_rate, set_frame_rate
from ..body.armature import is_body
from ..options import BakeOptions


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    motion: Motion
    contacts: Array  # (T, 2)
    frames: Array  # (T,) on the timeline


def read_source(body: bpy.types.Object) -> Source:
    """Uses the solve's contacts if the action still has its baked frames. Otherwise it detects them again."""
    if not is_body(body):
        raise KinesolveError(f"{body.name}: is not a solved body. Solve a take first.")
    motion, action = read_motion(body), body.animation_data.action
    frames, baked = action_frames(action), baked_with(action)
    if baked and np.array_equal(baked.frames, frames):
        return Source(action.name, motion, baked.contacts, frames)
    from ...finish.contacts import detect_contacts  # loads scipy, which enabling the add-on does not need

    return Source(action.name, motion, detect_contacts(motion).reshape(-1, 2, 2).any(axis=-1), frames)


def solved_source(scene: bpy.types.Scene, solution: Solution, options: BakeOptions) -> Source:
    """A solution that no body plays, resampled as `bake` would resample it."""
    motion, contacts = solution.motion, solution.contacts
    if options.bake_rate == "take":
        set_frame_rate(scene, motion.fps)
    if not np.isclose(frame_rate(scene), motion.fps, rtol=1e-6):
        at = series.frame_times(len(motion), motion.fps, frame_rate(scene))
        motion, contacts = (
            solution.limits.clamp(motion.sampled(at, frame_rate(scene))),
            contacts[at.round().astype(int)],
        )
    return Source(Path(solution.name).stem, motion, contacts, scene.frame_start + np.arange(len(motion)))
