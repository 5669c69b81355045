"""Finds a scene's files again after its project has been moved or copied."""

import os
import posixpath
from dataclasses import replace
from pathlib import Path

import bpy

from ...core.settings import settings_of
from ...solvers.options import SolveOptions
from ..body.armature import bodies
from ..body.performers import SAMPLE, read_performer, write_performer

_LEVELS_SEARCHED = 3  # the folder of the .blend, and two above it


def note_folder(scene: bpy.types.Scene, blend: str) -> None:
    """Remember that the scene's absolute paths are right for a .blend at this path."""
    scene.kinesolve.saved_in = str(Path(blend).parent) if blend else ""


def follow_moved_project(scene: bpy.types.Scene) -> None:
    """Point the take, the solve's files and the bodies' performers to where they are now."""
    settings, folder = scene.kinesolve, Path(bpy.data.filepath).parent
    if scene.library or not bpy.data.filepath or settings.saved_in == str(folder):
        return

    def locate(path: str) -> str:
        return relocated(path, settings.saved_in, folder)

    take = settings.take
    if take.path and not (take.sample or take.armature) and (path := locate(take.path)) != take.path:
        if not settings.saved_in:  # only the name shows that it is the same file
            take.warnings.add().name = f"The take is not at {take.path}. {path} is used in its place."
        take.path = path
    for name in (name for name, spec, _ in settings_of(SolveOptions()) if spec.is_path):
        if (value := getattr(settings.solve, name)) and not value.startswith("//"):
            setattr(settings.solve, name, locate(value))
    for body in bodies(scene):
        if performer := read_performer(body):
            model = {name: locate(value) for name, value in performer.sizing.items() if name == "smpl_model"}
            path = SAMPLE if performer.take == SAMPLE else locate(performer.take)
            write_performer(body, replace(performer, take=path, sizing=performer.sizing | model))
    note_folder(scene, bpy.data.filepath)


def relocated(path: str, saved_in: str, folder: Path) -> str:
    """Where `path` is for a .blend that has moved from `saved_in` to `folder`. It is unchanged if nothing is found.

    A file that has moved with the .blend is preferred to the original, as with Blender's relative paths. Release 0.1.0
    stored no `saved_in`. Then a missing file is looked for near the .blend, by the longest end of its path.
    """
    portable = path.replace("\\", "/")  # the project may come from another operating system
    if saved_in:
        candidates = [folder / posixpath.relpath("/" + portable, "/" + saved_in.replace("\\", "/"))]
    elif os.path.exists(path):  # noqa: PTH110
        return path
    else:
        parts, near = portable.strip("/").split("/"), [folder, *folder.parents][:_LEVELS_SEARCHED]
        candidates = [base.joinpath(*parts[start:]) for start in range(len(parts)) for base in near]
    return next(filter(os.path.exists, map(os.path.normpath, candidates)), path)
