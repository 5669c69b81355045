"""Runs inside Blender, in the background: saves the preferences and the empty file from which the walk starts."""

import sys

import bpy

view = bpy.context.preferences.view
view.show_splash = view.show_tooltips = False
view.smooth_view = 0
view.filebrowser_display_type = "SCREEN"  # without a window manager, a second window gets no keys
bpy.context.preferences.system.viewport_aa = "OFF"  # drawing is in software
bpy.context.preferences.system.use_region_overlap = False
bpy.context.preferences.active_section = "ADDONS"
bpy.ops.wm.save_userpref()
bpy.data.objects.remove(bpy.data.objects["Cube"])
# The walk switches the add-on off and on in a Preferences editor, in place of the Properties editor.
next(area for area in bpy.data.screens["Layout"].areas if area.type == "PROPERTIES").type = "PREFERENCES"
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[-1])
