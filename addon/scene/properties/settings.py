"""`Scene.kinesolve`."""

from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty, StringProperty

from ...solvers.options import SolveOptions
from ...takes.options import LoadOptions
from ..body.armature import bodies
from ..options import BakeOptions, HeatmapOptions
from .access import refresh_contacts, refresh_heatmap, refresh_problem_markers
from .limits import KinesolveLimits
from .option_groups import option_group
from .take import KinesolveLine, KinesolveTake


def _heatmap_changed(group: Any, context: bpy.types.Context) -> None:
    refresh_heatmap(group.id_data)


def _contacts_changed(group: Any, context: bpy.types.Context) -> None:
    refresh_contacts(group.id_data)


def _body_changed(group: Any, context: bpy.types.Context) -> None:
    refresh_heatmap(group.id_data)
    refresh_contacts(group.id_data)
    refresh_problem_markers(group.id_data)


KinesolveLoad = option_group("KinesolveLoad", LoadOptions())
KinesolveSolve = option_group("KinesolveSolve", SolveOptions())
KinesolveBake = option_group("KinesolveBake", BakeOptions(), _contacts_changed)
KinesolveHeatmap = option_group("KinesolveHeatmap", HeatmapOptions(), _heatmap_changed)


class KinesolveSettings(bpy.types.PropertyGroup):
    format_version: IntProperty()  # written on saving
    saved_in: StringProperty()  # the folder of the .blend, for which the stored absolute paths are right
    take: PointerProperty(type=KinesolveTake)
    load: PointerProperty(type=KinesolveLoad)
    solve: PointerProperty(type=KinesolveSolve)
    bake: PointerProperty(type=KinesolveBake)
    limits: PointerProperty(type=KinesolveLimits)
    heatmap: PointerProperty(type=KinesolveHeatmap)
    body: PointerProperty(
        name="Body",
        description="The body that the heatmap, retargeting and export work on",
        type=bpy.types.Object,
        poll=lambda settings, obj: obj in bodies(settings.id_data),
        update=_body_changed,
    )
    keep_body: BoolProperty(
        name="Use for Every Take",
        description="Solve onto this body and its proportions, instead of making one for each take's performer",
        options=set(),
    )
    reference: PointerProperty(
        name="Reference",
        description="The action that the heatmap compares the body's with, frame by frame",
        type=bpy.types.Action,
        update=_heatmap_changed,
    )
    mark_problems: BoolProperty(
        name="Show on Timeline",
        description="Put a marker on the timeline where each problem starts, until it is ticked off",
        default=True,
        options=set(),
        update=lambda settings, context: refresh_problem_markers(settings.id_data),
    )
    solve_problem: StringProperty()  # why the last solve failed
    solve_warnings: CollectionProperty(type=KinesolveLine)
    solve_assumptions: CollectionProperty(type=KinesolveLine)


CLASSES = (KinesolveLoad, KinesolveSolve, KinesolveBake, KinesolveHeatmap, KinesolveSettings)


def register() -> None:
    bpy.types.Scene.kinesolve = PointerProperty(type=KinesolveSettings)


def unregister() -> None:
    del bpy.types.Scene.kinesolve
