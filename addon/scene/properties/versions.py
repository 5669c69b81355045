"""Finds data that a later release stored in the open file."""

import bpy

from ...retarget import map_file
from ..custom_properties import has_later_record

FORMAT_VERSION = 2
"""The version of `Scene.kinesolve`."""

_NAMES_SHOWN = 3


def later_release_warning(scene: bpy.types.Scene) -> str:
    """Empty if this release can read all the Kinesolve data of the scene."""
    armatures = [obj for obj in scene.objects if obj.type == "ARMATURE"]
    owners = [scene, *armatures, *(part for obj in armatures for part in (obj.data, *obj.children)), *bpy.data.actions]
    later = [owner for owner in owners if has_later_record(owner)]
    later += [rig for rig in armatures if rig.kinesolve_bones.format_version > map_file.FORMAT_VERSION]
    later += [scene] if scene.kinesolve.format_version > FORMAT_VERSION else []
    if not later:
        return ""
    names = list(dict.fromkeys(owner.name for owner in later))
    listed = ", ".join(names[:_NAMES_SHOWN]) + (" and more" if names[_NAMES_SHOWN:] else "")
    return f"A later release of Kinesolve stored data on {listed}. This release cannot use that data. Update Kinesolve."
