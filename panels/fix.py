"""Fix: the range to solve again, and the pins."""

import bpy

from ..addon.body.skeleton import SIDES
from ..addon.scene.edits.pins import pins_of
from ..addon.scene.properties.access import current_body, take_path
from ..operators.fix import KINESOLVE_OT_solve_range
from .base import Panel, draw_progress

_ICONS = {"place": "PINNED", "pose": "POSE_HLT", "planted": "TRIA_DOWN_BAR", "lifted": "TRIA_UP_BAR"}


class KINESOLVE_PT_fix(Panel):
    bl_label = "Fix"
    bl_order = 3
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row(align=True)
        row.prop(scene, "use_preview_range", text="", toggle=True, icon="PREVIEW_RANGE")
        ends = row.row(align=True)
        ends.active = scene.use_preview_range
        ends.prop(scene, "frame_preview_start", text="Start")
        ends.prop(scene, "frame_preview_end", text="End")
        row = layout.row()
        row.scale_y = 1.25
        if not draw_progress(row, KINESOLVE_OT_solve_range):
            row.operator(KINESOLVE_OT_solve_range.bl_idname, icon="FILE_REFRESH")
        row = layout.row(align=True)
        row.operator_menu_enum("kinesolve.add_pin", "joint", icon="PINNED")
        row.operator("kinesolve.keep_pose", icon="POSE_HLT")
        row.operator("kinesolve.save_pins", text="", icon="FILE_TICK")
        column = layout.column(align=True)
        for side in SIDES:
            row = column.row(align=True)
            for verb, kind in (("Plant", "planted"), ("Lift", "lifted")):
                button = row.operator("kinesolve.edit_contact", text=f"{verb} {side.title()}", icon=_ICONS[kind])
                button.side, button.planted = side, kind == "planted"
        for obj in pins_of(scene, current_body(scene), take_path(scene).name):
            _draw_pin(layout.box().column(align=True), obj)


def _draw_pin(column: bpy.types.UILayout, obj: bpy.types.Object) -> None:
    pin, header = obj.kinesolve_pin, column.row()
    header.label(text=obj.name, icon=_ICONS.get(pin.kind, "PINNED"), translate=False)
    header.operator("kinesolve.remove_pin", text="", icon="X", emboss=False).pin = obj.name
    row = column.row(align=True)
    row.prop(pin, "first_frame", text="Frame" if pin.kind == "pose" else "Start")
    if pin.kind != "pose":
        row.prop(pin, "last_frame")
    if pin.kind in ("place", "pose"):
        column.prop(pin, "ease")


CLASSES = (KINESOLVE_PT_fix,)
