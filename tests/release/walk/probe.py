"""Runs inside Blender and tells the walk what is under the mouse and in the scene. It presses nothing."""

import json
import math
import sys
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[sys.argv.index("--") + 1])


def regions(window):
    return {f"{area.type}/{region.type}": (area, region) for area in window.screen.areas for region in area.regions}


def hovered(window, where):
    """The data path of the property under the mouse, or the Python call of the button."""
    area, region = regions(window)[where]
    with bpy.context.temp_override(window=window, area=area, region=region):
        for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
            if copy.poll():
                copy()
                return bpy.context.window_manager.clipboard
        return bpy.context.property[1] if bpy.context.property else ""


def is_selected(pose_bone):
    return getattr(pose_bone, "select", None) or getattr(pose_bone.bone, "select", False)  # Blender 5.0 moved it


def body_facts(settings):
    body = settings.body
    action = body.animation_data.action
    knee = action.groups["left_knee"].channels[0]
    problems = action.get("_kinesolve_problems", {"problems": "[]", "ticked": []})
    return {
        "action": action.name,
        "body_shown": body.visible_get(),
        "cycles": any(modifier.type == "CYCLES" for modifier in knee.modifiers),
        "problems": json.loads(problems["problems"]),
        "ticked": sum(problems["ticked"]),
        "rejected": settings.solve.reject_repairs,
        "selected_bones": sorted(bone.name for bone in body.pose.bones if is_selected(bone)),
        "knee_bend": max(math.degrees(2 * math.acos(min(abs(key.co.y), 1))) for key in knee.keyframe_points),
        "heatmap_action": body["_kinesolve_heatmap"]["action"],
    }


def facts(window):
    scene = window.scene
    settings = getattr(scene, "kinesolve", None)
    armatures = [obj for obj in scene.objects if obj.type == "ARMATURE"]
    found = {
        "regions": {name: (r.x, r.y, r.width, r.height) for name, (_, r) in regions(window).items()},
        "tab": regions(window)["VIEW_3D/UI"][1].active_panel_category if "VIEW_3D/UI" in regions(window) else "",
        "enabled": settings is not None,
        "busy": any(operator.bl_idname.startswith("KINESOLVE") for operator in window.modal_operators),
        "frame": scene.frame_current,
        "markers": [marker.frame for marker in scene.timeline_markers],
        "actions": len(bpy.data.actions),
        "animated": sum(bool(obj.animation_data and obj.animation_data.action) for obj in armatures),
        "armatures": len(armatures),
    }
    if settings:
        run = sys.modules["bl_ext.user_default.kinesolve.operators.jobs"].running()
        found["worker"] = run and run.job._process.pid
        found["pins"] = sum(obj.kinesolve_pin.format_version > 0 for obj in scene.objects)
        found["points"] = any("_kinesolve_points" in obj for obj in scene.objects)
        found["error"] = settings.take.problem or settings.solve_problem
        found["kind"] = settings.take.kind
        found["knee_limit"] = round(math.degrees(settings.limits.left_knee.flexion_max))
        found |= body_facts(settings) if settings.body else {}
    return found


def serve():
    question = FOLDER / "question"
    if question.exists():
        where, window = question.read_text(), bpy.context.window_manager.windows[0]
        question.unlink()
        yield  # the events that were sent before the question are handled first
        yield
        (FOLDER / "draft").write_text(json.dumps(hovered(window, where) if where else facts(window)))
        (FOLDER / "draft").replace(FOLDER / "answer")
    yield


def ticks():
    while True:
        for _ in serve():
            yield 0.01


bpy.context.window_manager.addon_search = "Kinesolve"
bpy.app.timers.register(lambda steps=ticks(): next(steps), persistent=True)  # noqa: B008
