"""Game Clips: loop, place and mirror the body's action, and reduce its keys or the rig's."""

import bpy

from ..addon.scene.properties.option_groups import draw_options
from ..addon.solvers.game_options import GameOptions
from ..operators.export import subjects
from .base import Panel, paragraph, section


class KINESOLVE_PT_game(Panel):
    bl_label = "Game Clips"
    bl_order = 6
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, found = self.layout, context.scene.kinesolve_game, subjects(context)
        row = layout.row(align=True)
        row.operator("kinesolve.loop", icon="FILE_REFRESH")
        row.prop(context.scene, "use_preview_range", text="", icon="PREVIEW_RANGE")
        layout.prop(settings, "find_cycle")
        row = layout.row(align=True)
        row.operator("kinesolve.at_origin", icon="EMPTY_AXIS")
        row.operator("kinesolve.mirror", icon="MOD_MIRROR")
        if "rig" in found:
            paragraph(layout, context, "These change the body. Retarget again for the rig.", "INFO")
        column = layout.column(align=True)
        column.prop(settings, "tolerance")
        for subject in found or ["body"]:
            column.operator("kinesolve.reduce_keys", text=f"Reduce {subject.title()}'s Keys").subject = subject
        if body := section(layout, "game_solve", "On Every Solve"):
            draw_options(body, context.scene.kinesolve.solve, GameOptions())


CLASSES = (KINESOLVE_PT_game,)
