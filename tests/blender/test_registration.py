import subprocess
import sys

import bpy
import pytest
from kinesolve import registration

CLASSES = [cls for module in registration.MODULES for cls in getattr(module, "CLASSES", ())]


def run_enabled(then):
    script = f"import os, sys, bpy, kinesolve; kinesolve.register(); {then}"
    return subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, timeout=120)


def test_enabling_imports_no_solver_library():
    imported = set(run_enabled("print(*sys.modules, flush=True); os._exit(0)").stdout.split())
    assert "kinesolve.panels.solve" in imported
    assert not imported & {"scipy", "onnxruntime", "ezc3d", "torch"}


@pytest.mark.skipif(
    bpy.app.version < (4, 3), reason="the bpy 4.2 wheel crashes on exit once the settings were registered"
)
def test_a_script_may_end_without_unregistering():
    assert run_enabled("pass").returncode == 0


def test_disabling_leaves_nothing_behind():
    handlers = len(bpy.app.handlers.depsgraph_update_post), len(bpy.app.handlers.save_pre)
    registration.register()
    registration.unregister()
    assert (len(bpy.app.handlers.depsgraph_update_post), len(bpy.app.handlers.save_pre)) == handlers
    assert not [name for name in bpy.types.Scene.bl_rna.properties.keys() if "kinesolve" in name]  # noqa: SIM118
    assert not any(cls.is_registered for cls in CLASSES)


def test_every_control_has_a_tooltip(addon):
    operators = [getattr(bpy.ops.kinesolve, name).get_rna_type() for name in dir(bpy.ops.kinesolve)]
    assert len(operators) > 10
    assert not [rna.identifier for rna in operators if rna.description in ("", "(undocumented operator)")]
    groups = [cls.bl_rna for cls in CLASSES if issubclass(cls, bpy.types.PropertyGroup)]
    # What is only stored, and never drawn, has no label of its own.
    drawn = [
        prop
        for rna in groups + operators
        for prop in rna.properties
        if prop.is_runtime and prop.name != prop.identifier
    ]
    assert not [prop.identifier for prop in drawn if not prop.description]
