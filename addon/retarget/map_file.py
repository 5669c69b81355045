"""Bone maps with their adjustments, and their JSON file."""

from collections.abc import Mapping
from pathlib import Path

from ..body.skeleton import JOINTS
from ..core.errors import KinesolveError
from ..core.files import read_document, read_versioned, write_versioned
from .adjustments import Adjustments

FORMAT_VERSION = 2  # adds "adjustments"; a file without them is still written as version 1
ROOT = "root"
ROLES = (ROOT, *JOINTS)
"""The keys of a bone map. Its values are bone names; an empty name leaves that joint out."""


# SMPL names the joints. Rigs name the bones that start at them.
_BONE_LABELS = {
    "shoulder": "Upper Arm", "elbow": "Forearm", "wrist": "Hand", "hand": "Fingers",
    "hip": "Thigh", "knee": "Shin", "ankle": "Foot", "foot": "Toes",
    "pelvis": "Hips", "spine1": "Lower Spine", "spine2": "Mid Spine", "spine3": "Chest",
}  # fmt: skip


def bone_label(role: str) -> str:
    side, _, part = role.rpartition("_")
    return f"{side[:1].upper()} {_BONE_LABELS.get(part, part.title())}".strip()


def save_bone_map(bone_map: Mapping[str, str], path: Path, adjustments: Adjustments = Adjustments()) -> None:  # noqa: B008
    bones, table = {role: bone_map.get(role, "") for role in ROLES}, adjustments.to_table()
    write_versioned(path, "bones", FORMAT_VERSION if table else 1, bones, **({"adjustments": table} if table else {}))


def load_adjustments(path: Path) -> Adjustments:
    table = read_document(path, FORMAT_VERSION).get("adjustments", {})
    try:
        return Adjustments.from_table(table if isinstance(table, dict) else {"adjustments": table})
    except KinesolveError as error:
        raise KinesolveError(f"{path.name}: {error}") from error


def load_bone_map(path: Path) -> dict[str, str]:
    """The file's entries. It may hold only some of the roles."""
    bone_map = read_versioned(path, "bones", FORMAT_VERSION)
    for role, bone in bone_map.items():
        if role not in ROLES:
            raise KinesolveError(f"{path.name}: {role!r} is not a joint. The joints are {', '.join(ROLES)}.")
        if not isinstance(bone, str):
            raise KinesolveError(f'{path.name}: {role} needs the name of a bone, or "" to leave it out.')
    return bone_map
