"""Bone maps, and their JSON file."""

from collections.abc import Mapping
from pathlib import Path

from ..body.skeleton import JOINTS
from ..core.errors import KinesolveError
from ..core.files import read_versioned, write_versioned

FORMAT_VERSION = 1
ROOT = "root"
ROLES = (ROOT, *JOINTS)
"""The keys of a bone map. Its values are bone names; an empty name leaves that joint out."""


def save_bone_map(bone_map: Mapping[str, str], path: Path) -> None:
    write_versioned(path, "bones", FORMAT_VERSION, {role: bone_map.get(role, "") for role in ROLES})


def load_bone_map(path: Path) -> dict[str, str]:
    """The file's entries. It may hold only some of the roles."""
    bone_map = read_versioned(path, "bones", FORMAT_VERSION)
    for role, bone in bone_map.items():
        if role not in ROLES:
            raise KinesolveError(f"{path.name}: {role!r} is not a joint. The joints are {', '.join(ROLES)}.")
        if not isinstance(bone, str):
            raise KinesolveError(f'{path.name}: {role} needs the name of a bone, or "" to leave it out.')
    return bone_map
