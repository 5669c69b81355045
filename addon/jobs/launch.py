"""Run as a script: `launch.py -- PACKAGE MODULE ARGUMENT...` calls `main(arguments)` of a module of this package.

Blender imports an extension under a name that a child process cannot find, such as `bl_ext.user_default.kinesolve`.
The child gets the package under that same name, so that pickles mean the same on both sides.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def _import_as(package: str) -> None:
    parts = package.split(".")
    for parent in (".".join(parts[:count]) for count in range(1, len(parts))):
        sys.modules.setdefault(parent, module_from_spec(ModuleSpec(parent, None, is_package=True)))
    spec = spec_from_file_location(package, Path(__file__).parents[2] / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(package)
    sys.modules[package] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])


if __name__ == "__main__":
    package, module, *arguments = sys.argv[sys.argv.index("--") + 1 :]
    _import_as(package)
    sys.exit(importlib.import_module(f"{package}.{module}").main(arguments))
