"""Solve Kinematics."""

from dataclasses import replace

import bpy

from ..addon.finish.solution import Solution
from ..addon.jobs import tasks
from ..addon.jobs.worker import Job
from ..addon.scene.apply import apply_solution
from ..addon.scene.body.armature import bodies, skeleton_of
from ..addon.scene.body.performers import assign_performer, hide_replaced_bodies
from ..addon.scene.body.reuse import show_reused_body
from ..addon.scene.context import focus
from ..addon.scene.footage.camera import look_through, show_camera
from ..addon.scene.footage.sound import refresh_sound
from ..addon.scene.properties import access
from ..addon.scene.properties.take import assumption_lines, set_lines
from ..addon.solvers.options import SOLVERS
from ..addon.takes.take import Take
from .jobs import JobOperator
from .load import no_take, note_loaded


class Solver(JobOperator):
    """Solves the scene's take onto a body."""

    activity = "Solving"

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str:
        return no_take(context)

    def rejected_repairs(self, scene: bpy.types.Scene) -> str:
        return scene.kinesolve.solve.reject_repairs

    def start(self, context: bpy.types.Context) -> Job:
        scene = context.scene
        body, path = access.body_to_solve_onto(scene), access.take_path(scene)
        self._body = body.session_uid if body else None
        self._performer = access.current_performer(scene)
        self._path, self._load = path, access.load_options(scene)
        skeleton = skeleton_of(body) if body else None
        self._solve = replace(
            access.solve_options(scene), skeleton=skeleton, reject_repairs=self.rejected_repairs(scene)
        )
        return Job(path.name, tasks.load_and_solve, path, self._load, self._solve)

    def finish(self, context: bpy.types.Context, result: tuple[Take, Solution]) -> None:
        (take, solution), scene = result, context.scene
        settings = scene.kinesolve
        earlier = next((body for body in bodies(scene) if body.session_uid == self._body), None)
        body = apply_solution(
            context,
            solution,
            body=earlier,
            solve_options=self._solve,
            bake_options=access.bake_options(scene),
            heatmap_options=access.heatmap_options(scene),
            reference=settings.reference,
        )
        assign_performer(body, self._performer)
        for hidden in hide_replaced_bodies(context, body, self._performer):
            self.report({"INFO"}, f"{hidden} has other proportions, and is now hidden")
        for note in show_reused_body(context, body) if body == earlier else ():
            self.report({"WARNING"}, note)
        if settings.body != body:
            settings.body = body
        if body != earlier and context.mode == "OBJECT":
            focus(context, body)
        if camera := show_camera(scene, solution):
            refresh_sound(scene, camera)
            if body != earlier and camera.data.background_images:
                look_through(context, camera)
        if self._path == access.take_path(scene):  # an undo during the solve may have restored another take
            note_loaded(scene, take, self._load)
            settings.solve.reject_repairs = self._solve.reject_repairs
        access.refresh_problem_markers(scene)
        self._report_result(context, take, solution, body.animation_data.action.name)

    def failed(self, context: bpy.types.Context, message: str) -> None:
        context.scene.kinesolve.solve_problem = message

    def _report_result(self, context: bpy.types.Context, take: Take, solution: Solution, action: str) -> None:
        settings = context.scene.kinesolve
        warnings = [warning for warning in solution.warnings if warning not in take.warnings]
        assumed = {topic: text for topic, text in solution.assumptions.items() if take.assumptions.get(topic) != text}
        settings.solve_problem = ""
        set_lines(settings.solve_warnings, warnings)
        set_lines(settings.solve_assumptions, assumption_lines(assumed))
        for warning in warnings:
            self.say("WARNING", warning)
        solved = f'{SOLVERS[solution.solver]} solved {len(take)} frames into the action "{action}"'
        listed = f". The Problems panel lists {len(solution.problems)}" if solution.problems else ""
        self.report({"INFO"}, solved + listed)


class KINESOLVE_OT_solve(Solver):
    bl_idname = "kinesolve.solve"
    bl_label = "Solve Kinematics"
    bl_description = "Solve the take onto a body and bake a new action. Blender stays usable meanwhile; Esc cancels"


CLASSES = (KINESOLVE_OT_solve,)
