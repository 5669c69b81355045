"""Turns messages into text for the panel, and Blender's errors into plain reasons. Importable without bpy."""

import errno
import os
import re
from pathlib import Path

from ..core.errors import KinesolveError
from ..core.files import write_error
from ..core.settings import settings_of
from ..retarget.options import RetargetOptions
from ..solvers.options import SolveOptions
from ..takes.options import LoadOptions
from .options import BakeOptions, HeatmapOptions

_CONTROLS = {
    name.replace("_", "-"): spec.label
    for options in (LoadOptions(), SolveOptions(), BakeOptions(), HeatmapOptions(), RetargetOptions())
    for name, spec, _ in settings_of(options)
} | {"names": "Trackers", "rom": "Joint Limits", "bone-map": "Bone Map"}
_FLAG_IN_BRACKETS = re.compile(r" \(--[a-z][^()]*\)")
_FLAG = re.compile(r"(?<!\S)--(no-)?([a-z][a-z-]*)")


def for_panel(message: str) -> str:
    """The message without flags. "Units (--units)" and a bare "--units" both become "Units"."""
    return _FLAG.sub(_control, _FLAG_IN_BRACKETS.sub("", message))


def frames_text(first: int, last: int) -> str:
    return f"Frame {first}" if first == last else f"Frames {first} to {last}"


def write_failure(path: Path, error: Exception) -> KinesolveError:
    """The error for a file that an operator of Blender's could not write."""
    if any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT)):
        return write_error(path, OSError(errno.ENOSPC, ""))
    cause = blender_reason(error, "its exporter failed")
    return KinesolveError(f"{path.name}: Blender could not write it ({cause}). Try another folder or format.")


def blender_reason(error: Exception, unknown: str) -> str:
    """Why an operator of Blender's failed. It is `unknown` if Blender gives no reason, or only a Python traceback."""
    text = str(error)
    lines = [line.removeprefix("Error: ").strip(" .") for line in text.splitlines() if line.strip()]
    is_python = not isinstance(error, RuntimeError) or re.search(r"Traceback|\[Errno |\w(Error|Exception)\b", text)
    return unknown if is_python or not lines else lines[-1]


def _control(flag: re.Match[str]) -> str:
    negated, name = flag.groups()
    return f"{_CONTROLS[name]}{' off' if negated else ''}" if name in _CONTROLS else flag[0]
