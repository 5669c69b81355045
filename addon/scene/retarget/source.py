"""The motion to retarget: the solved body's action as it is now, with the animator's edits."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...arrays import Array
from ...body.motion import Motion
from ...errors import KinesolveError
from ...solvers.ground.contacts import detect_contacts
from ..bake import baked_with
from ..body import is_body
from ..compat import action_of
from ..keys import action_frames
from ..posing import read_motion


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    motion: Motion
    contacts: Array  # (T, 2)
    frames: Array  # (T,) on the timeline


def read_source(body: bpy.types.Object) -> Source:
    """The solve's contacts hold while the action keeps its frames; otherwise they are found anew."""
    if not is_body(body):
        raise KinesolveError(f"{body.name}: is not a solved body. Solve a take first.")
    motion, action = read_motion(body), action_of(body)
    frames, baked = action_frames(action), baked_with(action)
    if baked and np.array_equal(baked.frames, frames):
        return Source(action.name, motion, baked.contacts, frames)
    return Source(action.name, motion, detect_contacts(motion).reshape(-1, 2, 2).any(axis=-1), frames)
