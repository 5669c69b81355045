"""Skeletons with the names and layouts of rig families of which no file is at hand, for tests."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..addon.body import rotations as rot
from ..addon.core.arrays import Array
from ..addon.skeletons.bonemap.tree import BoneTree

# Trunk, arm and leg. In the trunk, `^` is a root on the floor, the next bone is the pelvis, `*` holds the legs, and
# `/` starts the neck. In a limb, `+` is a twist bone in the chain and `*` is one beside it. `-` is a missing collar.
FAMILIES = {
    "mixamo": (
        "mixamorig7:Hips mixamorig7:Spine mixamorig7:Spine1 mixamorig7:Spine2 / mixamorig7:Neck mixamorig7:Head",
        "mixamorig7:{Side}Shoulder mixamorig7:{Side}Arm mixamorig7:{Side}ForeArm mixamorig7:{Side}Hand",
        "mixamorig7:{Side}UpLeg mixamorig7:{Side}Leg mixamorig7:{Side}Foot mixamorig7:{Side}ToeBase",
    ),
    "motionbuilder": (
        "^Actor_Reference Actor_Hips Actor_Spine Actor_Spine1 / Actor_Neck Actor_Head",
        "Actor_{Side}Shoulder Actor_{Side}Arm +Actor_{Side}ArmRoll Actor_{Side}ForeArm +Actor_{Side}ForeArmRoll "
        "Actor_{Side}Hand",
        "Actor_{Side}UpLeg Actor_{Side}Leg Actor_{Side}Foot Actor_{Side}ToeBase",
    ),
    "unreal": (
        "^root pelvis spine_01 spine_02 spine_03 spine_04 spine_05 / neck_01 neck_02 head",
        "clavicle_{s} upperarm_{s} *upperarm_twist_01_{s} lowerarm_{s} *lowerarm_twist_01_{s} hand_{s}",
        "thigh_{s} *thigh_twist_01_{s} calf_{s} *calf_twist_01_{s} foot_{s} ball_{s}",
    ),
    "daz8": (
        "hip *pelvis abdomenLower abdomenUpper chestLower chestUpper / neckLower neckUpper head",
        "{s}Collar {s}ShldrBend +{s}ShldrTwist {s}ForearmBend +{s}ForearmTwist {s}Hand",
        "{s}ThighBend +{s}ThighTwist {s}Shin {s}Foot {s}Toe",
    ),
    "daz9": (
        "hip *pelvis spine1 spine2 spine3 spine4 / neck1 neck2 head",
        "{s}_shoulder {s}_upperarm *{s}_upperarmtwist1 {s}_forearm *{s}_forearmtwist1 {s}_hand",
        "{s}_thigh *{s}_thightwist1 {s}_shin {s}_foot {s}_toes",
    ),
    "character creator": (
        "^CC_Base_BoneRoot CC_Base_Hip *CC_Base_Pelvis CC_Base_Waist CC_Base_Spine01 CC_Base_Spine02 "
        "/ CC_Base_NeckTwist01 CC_Base_NeckTwist02 CC_Base_Head",
        "CC_Base_{S}_Clavicle CC_Base_{S}_Upperarm *CC_Base_{S}_UpperarmTwist02 CC_Base_{S}_Forearm "
        "*CC_Base_{S}_ForearmTwist02 CC_Base_{S}_Hand",
        "CC_Base_{S}_Thigh *CC_Base_{S}_ThighTwist02 CC_Base_{S}_Calf CC_Base_{S}_Foot CC_Base_{S}_ToeBase",
    ),
    "vroid": (
        "^Root J_Bip_C_Hips J_Bip_C_Spine J_Bip_C_Chest J_Bip_C_UpperChest / J_Bip_C_Neck J_Bip_C_Head",
        "J_Bip_{S}_Shoulder J_Bip_{S}_UpperArm J_Bip_{S}_LowerArm J_Bip_{S}_Hand",
        "J_Bip_{S}_UpperLeg J_Bip_{S}_LowerLeg J_Bip_{S}_Foot J_Bip_{S}_ToeBase",
    ),
    "smpl fbx": (
        "^f_avg_root f_avg_Pelvis f_avg_Spine1 f_avg_Spine2 f_avg_Spine3 / f_avg_Neck f_avg_Head",
        "f_avg_{S}_Collar f_avg_{S}_Shoulder f_avg_{S}_Elbow f_avg_{S}_Wrist",
        "f_avg_{S}_Hip f_avg_{S}_Knee f_avg_{S}_Ankle f_avg_{S}_Foot",
    ),
    "bare": (
        "Becken Brust / Kopf",
        "- Oberarm.{S} Unterarm.{S} Pfote.{S}",
        "Schenkel.{S} Wade.{S} Fuss.{S} Zehen.{S}",
    ),
}

_ARM = {"collar": (0.03, 0, 1.42), "shoulder": (0.19, 0, 1.44), "elbow": (0.48, 0, 1.44), "wrist": (0.73, 0, 1.44)}
_LEG = {"hip": (0.1, 0, 0.9), "knee": (0.1, 0, 0.48), "ankle": (0.1, 0, 0.08), "foot": (0.1, -0.13, 0.02)}
# From the wrist to each knuckle, and from there to the next joint. The thumb is in front.
_FINGERS = [((0.03, -0.03, -0.01), (0.02, -0.02, -0.01))] + [
    ((0.09, depth, 0), (0.035, 0, 0)) for depth in (-0.03, -0.01, 0.01, 0.03)
]


@dataclass(frozen=True, eq=False)
class OddRig:
    """Z up and facing -Y. `turns` (N, 4) take each bone from the T-pose to its rest."""

    tree: BoneTree
    joints: dict[str, str]  # the right answer for the pelvis, the head and the limbs
    turns: Array

    def posed(self, pose: Mapping[str, tuple[float, float, float]]) -> "OddRig":
        """With another rest: each joint in turn rotated by a rotation vector in degrees, about the world's axes."""
        heads, turns = self.tree.heads.copy(), self.turns.copy()
        for joint, degrees in pose.items():
            bone, turn = self.tree.names.index(self.joints[joint]), rot.from_rotvec(np.radians(degrees))
            moved = [bone, *self.tree.descendants(bone)]
            heads[moved] = heads[bone] + rot.rotate(turn, heads[moved] - heads[bone])
            turns[moved] = rot.multiply(turn, turns[moved])
        return replace(self, tree=replace(self.tree, heads=heads), turns=turns)


class _Bones:
    def __init__(self) -> None:
        self.names: list[str] = []
        self.parents: list[int] = []
        self.heads: list[Array] = []
        self.joints: dict[str, str] = {}

    def add(self, name: str, parent: int, head: Array | tuple) -> int:
        self.names.append(name.lstrip("^*+"))
        self.parents.append(parent)
        self.heads.append(np.array(head, dtype=float))
        return len(self.names) - 1


def odd_rig(family: str, fingers: bool = True) -> OddRig:
    """A 1.75 m figure in a T-pose."""
    trunk, arm, leg = FAMILIES[family]
    bones = _Bones()
    hips, chest = _add_trunk(bones, trunk)
    for side, sign in (("left", 1), ("right", -1)):
        words = {"Side": side.title(), "S": side[0].upper(), "s": side[0]}
        mirror = np.array([sign, 1, 1])
        _add_limb(bones, leg.format(**words), hips, {f"{side}_{part}": mirror * at for part, at in _LEG.items()})
        places = {f"{side}_{part}": mirror * at for part, at in _ARM.items()}
        wrist = _add_limb(bones, arm.format(**words), chest, places)
        for number, (knuckle, step) in enumerate(_FINGERS if fingers else ()):
            parent = wrist
            for joint in range(3):
                head = bones.heads[wrist] + (np.array(knuckle) + joint * np.array(step)) * mirror
                parent = bones.add(f"finger{number}{joint}_{side}", parent, head)
    tree = BoneTree(tuple(bones.names), tuple(bones.parents), np.array(bones.heads))
    return OddRig(tree, bones.joints, np.tile(rot.IDENTITY, (len(bones.names), 1)))


def _add_trunk(bones: _Bones, trunk: str) -> tuple[int, int]:
    """Returns the parents of the legs and of the arms."""
    lower, upper = (part.split() for part in trunk.split("/"))
    parent = bones.add(lower.pop(0), -1, (0, 0, 0)) if lower[0].startswith("^") else -1
    bones.joints |= {"pelvis": lower[0], "spine3": lower[-1], "head": upper[-1]}
    parent = hips = bones.add(lower.pop(0), parent, (0, 0, 0.97))
    if lower[0].startswith("*"):
        hips = bones.add(lower.pop(0), parent, (0, 0, 0.98))
    for name, height in zip(lower, np.linspace(1.32, 1.06, len(lower))[::-1], strict=True):
        parent = bones.add(name, parent, (0, 0, height))
    chest = parent
    for name, height in zip(upper, np.linspace(1.59, 1.49, len(upper))[::-1], strict=True):
        parent = bones.add(name, parent, (0, 0, height))
    return hips, chest


def _add_limb(bones: _Bones, limb: str, parent: int, places: dict[str, Array]) -> int:
    """Returns the last bone."""
    waiting = list(places)
    for name in limb.split():
        if name[0] in "+*":
            twist = bones.add(name, parent, (bones.heads[parent] + places[waiting[0]]) / 2)
            parent = twist if name[0] == "+" else parent
            continue
        joint = waiting.pop(0)
        if name != "-":
            parent, bones.joints[joint] = bones.add(name, parent, places[joint]), name
    return parent
