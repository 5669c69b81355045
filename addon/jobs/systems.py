"""What a worker process does differently on Windows."""

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path

_SYNCHRONIZE, _SIGNALLED = 0x100000, 0
_RUNTIME = "msvcp140.dll"


def runtime_folder(blender: str) -> Path | None:
    """Where Blender for Windows keeps the C++ runtime. Blender finds it there, but its Python does not."""
    folder = Path(blender).parent / "blender.crt"
    return folder if blender and folder.is_dir() else None


def use_runtime(blender: str) -> None:
    """Let onnxruntime find Blender's C++ runtime. That of Windows is preferred, because it is usually newer."""
    if sys.platform == "win32":
        installed = Path(os.environ.get("SYSTEMROOT", ""), "System32", _RUNTIME).exists()
        if not installed and (folder := runtime_folder(blender)):
            os.add_dll_directory(str(folder))


def parent_watch(parent: int) -> Callable[[], bool]:
    """A test of whether the process `parent`, which started this one, has ended."""
    if sys.platform == "win32":  # which gives an orphan no new parent
        kernel = ctypes.WinDLL("kernel32")
        kernel.OpenProcess.restype = ctypes.c_void_p
        handle = ctypes.c_void_p(kernel.OpenProcess(_SYNCHRONIZE, False, parent))
        return lambda: bool(kernel.WaitForSingleObject(handle, 0) == _SIGNALLED)
    direct = os.getppid()  # `parent`, or a script that wraps Blender
    return lambda: os.getppid() != direct
