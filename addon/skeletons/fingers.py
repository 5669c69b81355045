"""Finds the fingers of any skeleton, and the rotations that lay them along the body's flat hand.

Only the positions of joints are used, so a bone's roll and the hand's rest curl do not matter.
"""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ..body import rotations as rot
from ..body.hands.joints import ACROSS, DIRECTIONS, INDEX, MIDDLE, PINKY, REST, RING, THUMB
from ..core.arrays import Array
from .alignment import aim
from .bonemap.naming import split_name
from .bonemap.tree import BoneTree

_NAMES = {
    INDEX: {"index", "pointer"},
    MIDDLE: {"middle", "mid"},
    RING: {"ring"},
    PINKY: {"pinky", "pinkie", "little"},
    THUMB: {"thumb"},
}
_HELPERS = {"ik", "target", "pole", "twist", "roll", "share", "bulge", "weapon", "prop", "slot", "handslot", "socket"}
_PALM_BONES, _TIPS = {"metacarpal", "carpal", "meta", "palm", "in"}, {"end", "tip", "leaf", "nub", "null"}
_BY_COUNT = {1: (MIDDLE,), 2: (INDEX, RING), 3: (INDEX, MIDDLE, PINKY)}
_PALM_BONE_START = 0.55  # of the way from the wrist to the next joint; a knuckle lies further out
_TAIL_ANGLE, _TAIL_LENGTHS, _USUAL_TIP = np.radians(75), (0.3, 1.8), 0.85  # compared with the bone before


@dataclass(frozen=True, eq=False)
class Finger:
    kind: int  # the body's finger that it plays
    bones: list[int]
    points: Array  # (len(bones) + 1, 3): their heads, and the tip

    @property
    def places(self) -> Array:
        """Where each bone lies among the body's three, from 0 to 2."""
        return np.clip((np.arange(len(self.bones)) + 0.5) * 3 / len(self.bones) - 0.5, 0, 2)

    def flat_directions(self, side: int) -> Array:
        return DIRECTIONS[side, self.kind, np.round(self.places).astype(int)]

    def flattening(self, side: int, palm: Array) -> Array:
        """The rotation (N, 4) of each bone from its rest into the body's zero pose. `palm` is the hand's own."""
        turns = [palm]
        for bone, flat in zip(np.diff(self.points, axis=0), self.flat_directions(side), strict=True):
            turns.append(rot.multiply(rot.between(rot.rotate(turns[-1], bone), flat), turns[-1]))
        return np.array(turns[1:])


def find_fingers(tree: BoneTree, forearm: int, wrist: int, usable: Container[int], tails: Array | None) -> list[Finger]:
    """By name if the bones have fingers' names, or else by their places. `tails` (N, 3) may show the fingertips."""
    words = {bone: set(split_name(tree.names[bone])[1]) for bone in tree.descendants(forearm) if bone in usable}
    words = {bone: own for bone, own in words.items() if not own & _HELPERS and bone not in tree.lineage(wrist)}
    chains = []
    for kind, names in _NAMES.items():
        if named := [bone for bone, own in words.items() if own & names]:
            chains.append((kind, max(([b for b in tree.lineage(last) if b in named] for last in named), key=len)))
    if all(kind == THUMB for kind, _ in chains):
        below = [bone for bone in tree.descendants(wrist) if bone in words]
        chains = _by_place(tree, wrist, below) or chains
    fingers = (_finger(tree, wrist, kind, chain, words, tails) for kind, chain in chains)
    return [finger for finger in fingers if finger and rot.length(np.diff(finger.points, axis=0)).min() > 0]


def palm_turn(fingers: list[Finger], wrist: Array, side: int) -> Array | None:
    """The rotation of the hand from its rest into the body's zero pose. None if its knuckles do not show that."""
    knuckles = {finger.kind: finger.points[0] - wrist for finger in fingers}
    row = [kind for kind in ACROSS if kind in knuckles]
    if not row or len(knuckles) < 2:
        return None
    edge = row[0] if len(row) > 1 else THUMB
    own, wanted = np.array([knuckles[kind] for kind in row]), REST[side, row, 0]
    return aim(own.mean(axis=0), knuckles[edge] - own[-1], wanted.mean(axis=0), REST[side, edge, 0] - wanted[-1])


def _by_place(tree: BoneTree, wrist: int, below: list[int]) -> list[tuple[int, list[int]]]:
    """The thumb is the short chain that points away from the others. They follow by their distance from it."""
    lines = [[b for b in tree.lineage(last) if b in below] for last in below]
    lines = [line for line in lines if sum(line[-1] in other for other in lines) == 1]
    chains = [[bone for bone in line if sum(bone in other for other in lines) == 1] for line in lines]
    chains = [chain for chain in chains if len(chain) > 1 or "finger" in tree.names[chain[0]].lower()]
    if len(chains) < 2:
        return []
    middles = np.array([tree.heads[chain[len(chain) // 2]] for chain in chains]) - tree.heads[wrist]
    reaches = np.array([tree.distance(wrist, chain[0]) + tree.reach[chain[0]] for chain in chains])
    thumb = int(np.argmax(rot.vector_angle(middles, rot.unit(middles).sum(axis=0)) - reaches / reaches.max()))
    others = [index for index in np.argsort(rot.vector_angle(middles, middles[thumb])) if index != thumb]
    kinds = _BY_COUNT.get(len(others), ACROSS + (PINKY,) * len(others))
    return [(THUMB, chains[thumb]), *((kind, chains[index]) for kind, index in zip(kinds, others, strict=False))]


def _finger(
    tree: BoneTree, wrist: int, kind: int, chain: list[int], words: dict[int, set[str]], tails: Array | None
) -> Finger | None:
    """Without the bone inside the palm, and without a last bone that only marks the tip."""
    if kind != THUMB and len(chain) > 1:
        is_near = tree.distance(wrist, chain[0]) < _PALM_BONE_START * tree.distance(wrist, chain[1])
        chain = chain[bool(words[chain[0]] & _PALM_BONES or (is_near and len(chain) > 3)) :]
    if len(chain) > 4 and words[chain[-1]] & _TIPS:  # FBX adds an end bone to a tip bone too
        chain = chain[:-1]
    points = tree.heads[chain]
    if len(chain) > 3 or words[chain[-1]] & _TIPS:
        return Finger(kind, chain[:-1], points) if len(chain) > 1 else None
    before = points[-1] - (points[-2] if len(chain) > 1 else tree.heads[wrist])
    last = _USUAL_TIP * before
    if tails is not None:
        own = tails[chain[-1]] - points[-1]
        share = rot.length(own) / max(float(rot.length(before)), 1e-12)
        if rot.vector_angle(own, before) < _TAIL_ANGLE:
            last = own if _TAIL_LENGTHS[0] < share < _TAIL_LENGTHS[1] else rot.unit(own) * rot.length(last)
    return Finger(kind, chain, np.vstack([points, points[-1] + last]))
