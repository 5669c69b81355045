"""The network's inputs, and the reference frames of its outputs.

Everything is expressed in the axes of the root body: the chest or, while that is unseen, the pelvis or the head. So
the network does not depend on where the performer stands or faces.
"""

from dataclasses import dataclass

import numpy as np

from ...body import rotations as rot
from ...body.skeleton import JOINT, JOINTS
from ...core.arrays import Array
from .bodies import BODY, BONES, INPUTS, LIMBS, TRUNK, BodyTracks

RATE = 15.0
"""Hz between the frames of a window."""
WINDOW = 24
FEATURES = 22 * INPUTS + 3
_ROOT = INPUTS  # the index of the root body, whichever it is


def _candidates() -> tuple[Array, Array]:
    """In order of preference: each body's parent, and the body from which each joint's rotation is measured."""
    parents, bases = np.full((INPUTS, 4), _ROOT), np.full((len(JOINTS), 5), _ROOT)
    bases[[0, JOINT["spine1"]], 0] = BODY["pelvis"]
    bases[JOINT["head"], 0] = BODY["head"]
    for limb in LIMBS:
        chain = [body for body in limb if body < INPUTS]
        girdle = BODY["pelvis"] if BODY["left_thigh"] <= chain[0] else _ROOT
        for place, body in enumerate(chain):
            inwards = [*chain[:place][::-1], girdle]
            parents[body, : len(inwards)] = inwards
            nearest = [*chain[place : place + 2], *inwards]
            bases[BONES[body], : len(nearest)] = nearest
    for tip, joint in (("hand", "wrist"), ("foot", "ankle")):
        for side in ("left", "right"):
            bases[JOINT[f"{side}_{tip}"]] = bases[JOINT[f"{side}_{joint}"]]
    return parents, bases


_PARENTS, _BASES = _candidates()


@dataclass(frozen=True, eq=False)
class Normalised:
    features: Array  # (T, FEATURES)
    bases: Array  # (T, 24, 4): for each joint, the nearest seen body's orientation in the root body's axes
    position: Array  # (T, 3) of the root body in the world; NaN where the whole trunk is unseen
    orientation: Array  # (T, 4), likewise


def normalise(plates: BodyTracks, step: int = 1) -> Normalised:
    """The network's inputs for virtual plates. Speeds are measured over `step` frames."""
    frames = np.arange(len(plates))
    root = np.argmax(plates.seen[:, TRUNK], axis=1)
    origin, axes = plates.positions[frames, root], plates.orientations[frames, root]
    positions = plates.positions[:, :INPUTS]
    moves = positions - positions[np.maximum(frames - step, 0)]
    to_root = rot.to_matrix(axes).astype(np.float32)
    places = (positions - origin[:, None]).astype(np.float32) @ to_root
    seen = np.isfinite(places[..., 0])
    turns = rot.multiply(rot.inverse(axes)[:, None], plates.orientations[:, :INPUTS]).astype(np.float32)
    matrices = rot.to_matrix(turns)
    centroid = np.nansum(places, axis=1, keepdims=True) / seen.sum(axis=1, dtype=np.float32).clip(1)[:, None, None]
    per_body = [
        3 * (places - centroid),
        rot.to_rotvec(rot.multiply(rot.inverse(_first_seen(turns, seen, _PARENTS)), turns)),
        matrices.reshape(*seen.shape, 9),
        3 * np.einsum("tbi,tbij->tbj", places, matrices),  # the offset from the root body, in each body's axes
        np.clip(moves.astype(np.float32) @ to_root * (0.5 * plates.fps / step), -4, 4),
        seen[..., None],
    ]
    features = np.concatenate([np.concatenate(per_body, axis=-1).reshape(len(seen), -1), to_root[:, 2]], axis=1)
    features[np.isnan(features)] = 0
    return Normalised(features, _first_seen(turns, seen, _BASES), origin, axes)


def _first_seen(turns: Array, seen: Array, candidates: Array) -> Array:
    turns = np.concatenate([turns, np.broadcast_to(rot.IDENTITY.astype(turns.dtype), (len(turns), 1, 4))], axis=1)
    choice = np.argmax(np.pad(seen, ((0, 0), (0, 1)), constant_values=True)[:, candidates], axis=-1)
    return turns[np.arange(len(turns))[:, None], candidates[np.arange(len(candidates)), choice]]
