"""What the add-on does when a file is saved, and when the user gives the body another action."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..body.angles import AXIS_NAMES
from .heatmap.display import is_outdated
from .properties.access import refresh_contacts, refresh_heatmap
from .properties.limits import copy_joint, matches
from .properties.versions import FORMAT_VERSION


@persistent
def _before_saving(*_: Any) -> None:
    for scene in bpy.data.scenes:
        settings = scene.kinesolve
        if scene.library:
            continue
        settings.format_version = max(settings.format_version, FORMAT_VERSION)
        if settings.take.path or not matches(settings.limits, "anatomical"):
            for joint in AXIS_NAMES:  # Blender stores only what was set, and a later release may have other defaults
                copy_joint(settings.limits, joint, joint)


@persistent
def _after_edit(scene: bpy.types.Scene, *_: Any) -> None:
    if is_outdated(scene.kinesolve.body) and not bpy.app.timers.is_registered(_follow_action):
        bpy.app.timers.register(_follow_action)  # data must not change while Blender evaluates it


def _follow_action() -> None:
    scene = bpy.context.scene
    if is_outdated(scene.kinesolve.body):
        refresh_heatmap(scene)
        refresh_contacts(scene)


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)
    bpy.app.handlers.depsgraph_update_post.append(_after_edit)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(_before_saving)
    bpy.app.handlers.depsgraph_update_post.remove(_after_edit)
    if bpy.app.timers.is_registered(_follow_action):
        bpy.app.timers.unregister(_follow_action)
