"""Every public name of the registered add-on, one a line, found through the public interface alone."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import bpy
import kinesolve

SAMPLE = Path(kinesolve.__file__).parent / "addon" / "assets" / "samples" / "markers.c3d"
GROUPS = {
    bpy.types.Scene: ("kinesolve", "kinesolve_retarget", "kinesolve_batch"),
    bpy.types.Object: ("kinesolve_bones",),
}


def public_names():
    return {*_python(), *_flags(), *_operators(), *_scene_properties()}


def _python():
    yield from (f"kinesolve.{name}" for name in kinesolve.__all__)
    take = kinesolve.load_take(SAMPLE, last_frame=5)
    for function, argument in ((kinesolve.load_take, SAMPLE), (kinesolve.solve, take)):
        for index, parameter in enumerate(inspect.signature(function).parameters.values()):
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"{function.__name__} argument {index} {parameter.name}"
            elif parameter.kind is parameter.KEYWORD_ONLY:
                yield f"{function.__name__} keyword {parameter.name}"
        try:
            function(argument, no_such_option=1)
        except kinesolve.KinesolveError as error:  # it lists the options
            keywords = re.findall(r"\w+", str(error).partition("The options are")[2])
            yield from (f"{function.__name__} keyword {name}" for name in keywords)
    solution = kinesolve.solve(take)
    for value in (take, solution, solution.motion):
        yield from (f"{type(value).__name__}.{name}" for name in dir(value) if not name.startswith("_"))


def _flags():
    command = [sys.executable, "-m", "kinesolve", "solve", "--help"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for line in re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE):
        for flag, choices in re.findall(r"(--[\w-]+)(?: \{(.*?)\})?", line):
            yield f"flag {flag}"
            yield from (f"flag {flag} = {choice}" for choice in choices.split(",") if choice)


def _operators():
    for name in dir(bpy.ops.kinesolve):
        yield f"bpy.ops.kinesolve.{name}"
        for prop in getattr(bpy.ops.kinesolve, name).get_rna_type().properties:
            yield from _property(f"bpy.ops.kinesolve.{name}", prop)


def _scene_properties():
    for owner, names in GROUPS.items():
        for name in names:
            yield from _property(owner.__name__, owner.bl_rna.properties[name])


def _property(owner, prop):
    if prop.identifier in ("rna_type", "name"):
        return
    path = f"{owner}.{prop.identifier}"
    yield f"{path} {prop.type.lower()}"
    if prop.type == "ENUM":
        yield from (f"{path} = {item.identifier} ({item.value})" for item in prop.enum_items)  # .blends hold the number
    elif prop.type in ("POINTER", "COLLECTION") and prop.fixed_type.identifier.startswith("Kinesolve"):
        for inner in prop.fixed_type.properties:
            yield from _property(path, inner)
