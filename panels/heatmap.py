"""Heatmap: what it compares, its range, and the table of joints."""

import bpy

from ..addon.scene.heatmap.display import JointError, grey_reason, joint_errors
from ..addon.scene.options import HeatmapOptions
from ..addon.scene.properties.access import current_body
from ..addon.scene.properties.limits import title
from ..addon.scene.properties.option_groups import draw_options
from .base import Panel, paragraph, section

_ALWAYS_LISTED = 5


class KINESOLVE_PT_heatmap(Panel):
    bl_label = "Heatmap"
    bl_order = 3

    def draw_header(self, context: bpy.types.Context) -> None:
        self.layout.prop(context.scene.kinesolve.heatmap, "heatmap", text="")

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.kinesolve
        layout.active = settings.heatmap.heatmap
        draw_options(layout, settings.heatmap, HeatmapOptions(), ("against", "error_range"))
        if settings.heatmap.against == "reference":
            row = layout.row(align=True)
            row.prop(settings, "reference", text="")
            row.operator("kinesolve.load_reference", text="", icon="FILEBROWSER")
        row = layout.row(align=True)
        row.operator("kinesolve.jump_to_worst", icon="TIME")
        row.operator("kinesolve.refresh_heatmap", text="", icon="FILE_REFRESH")
        body = current_body(context.scene)
        if problem := grey_reason(body):
            paragraph(layout, context, problem, "INFO")
        if rows := joint_errors(body):
            column = layout.column(align=True)
            for cell, heading in zip(_cells(column), ("Joint", "Mean", "Worst"), strict=True):
                cell.active = False
                cell.label(text=heading)
            _draw_rows(column, rows[:_ALWAYS_LISTED])
            if len(rows) > _ALWAYS_LISTED and (rest := section(layout, "joints", "Other Joints")):
                _draw_rows(rest.column(align=True), rows[_ALWAYS_LISTED:])


def _cells(column: bpy.types.UILayout) -> tuple[bpy.types.UILayout, ...]:
    split = column.split(factor=0.5, align=True)
    joint, figures = split.row(align=True), split.split(factor=0.42, align=True)
    return joint, figures.row(align=True), figures.row(align=True)


def _draw_rows(column: bpy.types.UILayout, rows: list[JointError]) -> None:
    for row in rows:
        joint, mean, worst = _cells(column)
        joint.label(text=title(row.joint))
        mean.label(text=f"{row.mean:.1f}°")
        worst.operator("kinesolve.jump_to_worst", text=f"{row.worst:.1f}°").joint = row.joint


CLASSES = (KINESOLVE_PT_heatmap,)
