"""The rotations that take a rig from its rest pose, whatever that is, into SMPL's zero pose and space.

Only the positions of joints are used, so a bone's roll and the place of its tail do not matter. Limbs are laid exactly
along the source's. The trunk and the feet keep the character's own posture and slope.
"""

import numpy as np

from ..body import rotations as rot
from ..body.angles import AXES
from ..body.skeleton import JOINT, JOINTS, PARENTS, SIDES, Skeleton
from ..core.arrays import Array
from ..skeletons.alignment import LIMBS, aim
from .rest_rig import RestRig

_X, _Y, _Z = np.eye(3)
_LARGEST_LEAN = np.radians(12)  # a larger lean of the trunk is a pose, and not the character's posture
_STRAIGHT, _BENT = np.radians([14, 24])  # between these bends, trust in a limb's hinge axis rises from 0 to 1
_LARGEST_ROLL = np.radians(120)  # beyond this a limb is bent backwards, not rolled
_FOOT_SLOPE = np.radians(27)  # from the ankle down to the ball of a flat foot
_STANDING_SHIN = np.radians(15)
_LARGEST_SPLAY = np.radians(12)
_FINGERS = 4  # with the thumb; with fewer, the palm's direction is unknown
_SAME_BODY = 1e-3  # leg lengths


def zero_pose(rest_rig: RestRig, source: Skeleton) -> Array:
    """(24, 4), for the bone of each joint."""
    if (whole := same_body(rest_rig, source)) is not None:
        return np.tile(whole, (len(JOINTS), 1))
    upright = aim(rest_rig.up, rest_rig.left, _Y, _X)
    turns = np.tile(_trunk(rest_rig, upright), (len(JOINTS), 1))
    turns[0] = upright
    for root, hinge, end in LIMBS:
        turns[root] = turns[PARENTS[root]]
        if rest_rig.has(JOINTS[root], JOINTS[hinge]):
            turns[root] = _upper_bone(rest_rig, source, turns[root], (root, hinge, end))
        turns[hinge] = turns[root]
        if rest_rig.has(JOINTS[hinge], JOINTS[end]):
            turns[hinge] = _aligned(
                turns[root], rest_rig.head(JOINTS[end]) - rest_rig.head(JOINTS[hinge]), source.offsets[end]
            )
    for side in SIDES:
        foot, hand = ([JOINT[f"{side}_{part}"] for part in parts] for parts in (("ankle", "foot"), ("wrist", "hand")))
        turns[foot] = _foot(rest_rig, side, upright, turns[JOINT[f"{side}_knee"]], source)
        turns[hand] = _hand(rest_rig, side, turns[JOINT[f"{side}_elbow"]], source)
    return turns


def same_body(rest_rig: RestRig, source: Skeleton) -> Array | None:
    """If the rig is the source's own skeleton at any scale, the one rotation that aligns all of its bones."""
    joints = [joint for joint in JOINTS[: JOINT["left_hand"]] if joint in rest_rig.bones]
    rig = np.array([rest_rig.head(joint) - rest_rig.head("pelvis") for joint in joints]) / rest_rig.leg_length
    wanted = (source.rest[[JOINT[joint] for joint in joints]] - source.rest[0]) / source.leg_length
    turn = rot.best_fit(rig, wanted)
    return turn if np.abs(rot.rotate(turn, rig) - wanted).max() < _SAME_BODY else None


def _aligned(turn: Array, bone: Array, direction: Array) -> Array:
    """`turn`, followed by the shortest rotation that aligns `bone` with `direction`."""
    return rot.multiply(rot.between(rot.rotate(turn, bone), direction), turn)


def _trunk(rest_rig: RestRig, upright: Array) -> Array:
    """Undo any twist and sideways bend above the pelvis, and a lean that is more than posture."""
    if not rest_rig.has("left_shoulder", "right_shoulder"):
        return upright
    base = rest_rig.head("spine1") if rest_rig.has("spine1") else rest_rig.middle("hip")
    # A raised arm lifts its shoulder joint, so the collars give the chest's direction better.
    across = rest_rig.head("left_shoulder") - rest_rig.head("right_shoulder")
    if rest_rig.has("left_collar", "right_collar"):
        collars = rest_rig.head("left_collar") - rest_rig.head("right_collar")
        across = collars if np.linalg.norm(collars) > 0.05 * np.linalg.norm(across) else across
    spine = (rest_rig.head("neck") if rest_rig.has("neck") else rest_rig.middle("shoulder")) - base
    _, height, depth = rot.rotate(upright, spine)
    lean = np.clip(np.arctan2(depth, height), -_LARGEST_LEAN, _LARGEST_LEAN)
    return aim(spine, across, np.array([0, np.cos(lean), np.sin(lean)]), _X)


def _upper_bone(rest_rig: RestRig, source: Skeleton, parent: Array, limb: tuple[int, int, int]) -> Array:
    """A thigh or an upper arm, rolled so that a limb that is bent at rest bends about SMPL's hinge."""
    root, hinge, end = (JOINTS[joint] for joint in limb)
    upper, direction = rest_rig.head(hinge) - rest_rig.head(root), rot.unit(source.offsets[limb[1]])
    turn = _aligned(parent, upper, direction)
    if not rest_rig.has(end):
        return turn
    lower, axis = rest_rig.head(end) - rest_rig.head(hinge), AXES[limb[1] - 1, 0]
    normal = rot.rotate(turn, np.cross(upper, lower))
    roll = np.arctan2(np.cross(normal, axis) @ direction, normal @ axis)
    trust = np.interp(rot.vector_angle(upper, lower), [_STRAIGHT, _BENT], [0, 1]) * (abs(roll) < _LARGEST_ROLL)
    return rot.multiply(rot.from_rotvec(trust * roll * direction), turn)


def _foot(rest_rig: RestRig, side: str, upright: Array, shin: Array, source: Skeleton) -> Array:
    """A foot at rest is either flat on the floor, or at a right angle to a posed shin."""
    bent = abs(rot.unit(rot.rotate(upright, rest_rig.head(f"{side}_ankle") - rest_rig.head(f"{side}_knee")))[2])
    standing = bent < np.sin(_STANDING_SHIN)
    toes = _toes(rest_rig, side)
    if toes is None:
        return upright if standing else shin

    def slope_error(turn: Array) -> float:
        return abs(np.arcsin(-rot.unit(rot.rotate(turn, toes))[1]) - _FOOT_SLOPE)

    turn = upright if standing else min(upright, shin, key=slope_error)
    pointing, wanted = rot.rotate(turn, toes), source.offsets[JOINT[f"{side}_foot"]]
    if np.hypot(pointing[0], pointing[2]) < 0.2 * np.linalg.norm(pointing):  # on tiptoe, it has no heading
        return turn
    # SMPL's ball lies outside the foot's centre line, so every heading between the two counts as straight.
    heading, usual = np.arctan2(pointing[0], pointing[2]), np.arctan2(wanted[0], wanted[2])
    straight = np.clip(heading, *np.sort([0, np.clip(usual, -_LARGEST_SPLAY, _LARGEST_SPLAY)]))
    return rot.multiply(rot.from_rotvec((straight - heading) * _Y), turn)


def _toes(rest_rig: RestRig, side: str) -> Array | None:
    """From the ankle to the ball, or to the middle of several toes."""
    ankle = rest_rig.bones[f"{side}_ankle"]
    toes = [rest_rig.bones[f"{side}_foot"]] if rest_rig.has(f"{side}_foot") else rest_rig.tree.descendants(ankle)
    return rest_rig.tree.heads[toes].mean(axis=0) - rest_rig.tree.heads[ankle] if toes else None


def _hand(rest_rig: RestRig, side: str, forearm: Array, source: Skeleton) -> Array:
    """Align the hand with the arm, palm down. Without enough fingers, the hand follows the forearm."""
    if not rest_rig.has(f"{side}_wrist"):
        return forearm
    tree, wrist = rest_rig.tree, rest_rig.bones[f"{side}_wrist"]
    ends = [bone for bone in tree.descendants(wrist) if not tree.children[bone]]
    chains = [tree.heads[[wrist, *tree.below(wrist, end)]] - tree.heads[wrist] for end in ends]
    fingers = sorted((chain for chain in chains if len(chain) > 2), key=lambda chain: _arc_lengths(chain)[-1])
    if not _FINGERS <= len(fingers) <= _FINGERS + 1:
        return forearm
    knuckles = np.array(
        [chain[np.argmin(np.abs(_arc_lengths(chain) - 0.55 * _arc_lengths(chain)[-1]))] for chain in fingers]
    )
    # The thumb is the finger that points furthest from the others.
    directions = rot.unit(knuckles)
    thumb = int(np.argmin(directions @ directions.sum(axis=0)))
    others = np.delete(knuckles, thumb, axis=0)
    across = np.linalg.svd(others - others.mean(axis=0))[2][0]
    across = across * np.sign(across @ (knuckles[thumb] - others.mean(axis=0)))
    return aim(others.mean(axis=0), across, source.offsets[JOINT[f"{side}_wrist"]], _Z)


def _arc_lengths(points: Array) -> Array:
    """The distance to each point of a chain from its first."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=-1))])
