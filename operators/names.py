"""The names that the user gives a take's tracks, and their file."""

import bpy

from ..addon.scene.properties.take import assign_names, assigned_names
from ..addon.takes.name_map import load_name_map, save_name_map
from .base import OpenFile, Operator, SaveFile
from .load import no_take


class _NeedsNames(Operator):
    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str:
        return "" if assigned_names(context.scene.kinesolve.take) else "No track has been assigned by hand"


class KINESOLVE_OT_save_names(SaveFile, _NeedsNames):
    bl_idname = "kinesolve.save_names"
    bl_label = "Save Names"
    bl_description = "Save the names that you assigned, for other takes and for --names on the command line"
    bl_options = set()
    default_name = "names.json"

    def run(self, context: bpy.types.Context) -> None:
        save_name_map(assigned_names(context.scene.kinesolve.take), self.path)
        self.report({"INFO"}, f"Saved {self.path.name}")


class KINESOLVE_OT_load_names(OpenFile, Operator):
    bl_idname = "kinesolve.load_names"
    bl_label = "Load Names"
    bl_description = "Assign the tracks as a saved file does"

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str:
        return no_take(context)

    def run(self, context: bpy.types.Context) -> None:
        assign_names(context.scene.kinesolve.take, load_name_map(self.path))


class KINESOLVE_OT_reset_names(_NeedsNames):
    bl_idname = "kinesolve.reset_names"
    bl_label = "Reset Names"
    bl_description = "Forget the names that you assigned, and recognise every track automatically"

    def run(self, context: bpy.types.Context) -> None:
        assign_names(context.scene.kinesolve.take, {})


CLASSES = (KINESOLVE_OT_save_names, KINESOLVE_OT_load_names, KINESOLVE_OT_reset_names)
