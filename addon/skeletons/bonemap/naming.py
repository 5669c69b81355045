"""Bones recognised by name, whatever prefix or suffix a rig puts on all of them."""

import re
from collections import defaultdict
from itertools import combinations

from ...body.skeleton import LIMB_PARTS, SIDES
from .families import DEFORM_PREFIX, FAMILIES, PARTS, REFINEMENTS, TRUNK
from .tree import BoneTree

_Affix = tuple[str, str]  # the prefix and suffix around a name's body part
_Index = dict[tuple[str, str], list[int]]  # (side, body part) -> bones, the topmost first

_WORD = re.compile(r"(?i:left|right)|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_SIDE_WORDS = ({"left": "left", "right": "right"}, {"l": "left", "r": "right", "lf": "left", "rt": "right"})


def split_name(name: str) -> tuple[str, list[str]]:
    """A name's side ("" for none) and its other words, in lower case, without namespaces and digits."""
    words = [word.lower() for word in _WORD.findall(re.split(r"[:|]", name)[-1])]
    for sides in _SIDE_WORDS:
        for at in reversed(range(len(words))):
            if words[at] in sides:
                return sides[words[at]], words[:at] + words[at + 1 :]
    return "", words


def match_names(tree: BoneTree) -> dict[str, int]:
    """Joint -> bone for the limbs, under the family and the affix that explain the most bones."""
    best: dict[str, int] = {}
    best_score = (0, False)
    for (prefix, _), index in _by_affix(tree).items():
        if len(index) < len(LIMB_PARTS[0]):
            continue
        for words in FAMILIES.values():
            found = _match_family(tree, index, words)
            score = (len(found), prefix.endswith(DEFORM_PREFIX))
            if score > best_score:
                best, best_score = found, score
    return best


def trunk_bones(tree: BoneTree, part: str, like: int) -> list[int]:
    """The bones without a side that are named as a part of `TRUNK`, with a prefix like that of the bone `like`."""
    model = split_name(tree.names[like])[1]
    found = []
    for bone, name in enumerate(tree.names):
        side, words = split_name(name)
        # VRoid marks the centre line with a C where the limbs have their side.
        words = [word for word in words if word != "c"]
        shared = [count for count in range(len(words)) if words[:count] == model[:count]]
        if not side and any("".join(words[count:]) in TRUNK[part] for count in shared):
            found.append(bone)
    return found


def _by_affix(tree: BoneTree) -> dict[_Affix, _Index]:
    groups: dict[_Affix, _Index] = defaultdict(lambda: defaultdict(list))
    for bone in tree.descendants(-1):
        side, words = split_name(tree.names[bone])
        for start, stop in combinations(range(len(words) + 1), 2) if side else ():
            groups["".join(words[:start]), "".join(words[stop:])][side, "".join(words[start:stop])].append(bone)
    return groups


def _match_family(tree: BoneTree, index: _Index, family: str) -> dict[str, int]:
    words = dict(zip(PARTS, family.split(), strict=True))
    for variant_bone, changes in REFINEMENTS.items():
        if ("left", variant_bone) in index:
            words |= {part: f"{word}|{words[part]}" for part, word in changes.items()}
    found: dict[str, int] = {}
    for side in SIDES:
        bones = {}
        for part, choices in words.items():
            matches = [index[side, word] for word in choices.split("|") if (side, word) in index]
            if matches and not (part == "foot" and _are_separate_toes(tree, matches[0])):
                bones[part] = matches[0][0]
        if all(_runs_outward(tree, [bones[part] for part in limb if part in bones]) for limb in LIMB_PARTS):
            found |= {f"{side}_{part}": bone for part, bone in bones.items()}
    return found


def _are_separate_toes(tree: BoneTree, bones: list[int]) -> bool:
    return any(bones[0] not in tree.lineage(bone) for bone in bones)


def _runs_outward(tree: BoneTree, limb: list[int]) -> bool:
    return not any(lower in tree.lineage(upper) for upper, lower in combinations(limb, 2))
