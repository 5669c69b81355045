"""Long work in a child process: Blender stays live, cancelling is instant, and a crash loses no work.

Parent and child communicate through files in a private folder, so neither can block the other.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..core.errors import KinesolveError
from ..core.progress import Progress
from .failures import LOG_VARIABLE, crash_error, exit_code, log_folder, start_error
from .systems import parent_watch, runtime_folder, use_runtime

_PACKAGE = __name__.removesuffix(".addon.jobs.worker")
_LAUNCHER = str(Path(__file__).with_name("launch.py"))
_STEPS = 200  # the progress file grows by one byte a step, so it can never be read half-written
_BLENDER_VARIABLE = "KINESOLVE_PARENT_BLENDER"


def blender_program() -> str:
    """The Blender that runs this code, or that started this worker. Empty in plain Python, even with the bpy module."""
    return ("bpy" in sys.modules and sys.modules["bpy"].app.binary_path) or os.environ.get(_BLENDER_VARIABLE, "")


def has_blender() -> bool:
    """Whether a child process can have bpy."""
    return bool(blender_program() or "bpy" in sys.modules or find_spec("bpy"))


def module_command(module: str, *arguments: str, blender: str = "") -> list[str]:
    """The command that calls `main(arguments)` of a module such as `addon.jobs.worker`, in Python or in `blender`."""
    in_blender = [
        blender,
        "--background",
        "--factory-startup",
        "--python-use-system-env",
        "--python-exit-code",
        "1",
        "--python",
    ]
    return [*(in_blender if blender else [sys.executable, "-P"]), _LAUNCHER, "--", _PACKAGE, module, *arguments]


def child_environment() -> dict[str, str]:
    """This process's packages, and one BLAS thread, which is the fastest on the solver's small matrices."""
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    # Blender's own scripts hold a `bpy` folder, which would shadow the real module in the child.
    paths = [path for path in sys.path if path and not Path(path, "bpy_extras").is_dir()]
    own = {"PYTHONPATH": os.pathsep.join(paths), _BLENDER_VARIABLE: blender_program(), LOG_VARIABLE: log_folder()}
    if runtime := runtime_folder(blender_program()):
        own["PATH"] = os.pathsep.join([os.environ.get("PATH", ""), str(runtime)])
    return {**os.environ, **dict.fromkeys(threads, "1"), **own}


class Job:
    """`work(*arguments, progress)`, started in a child process. The error for a crash has `subject` and `advice`."""

    def __init__(
        self,
        subject: str,
        work: Callable[..., Any],
        *arguments: Any,
        blender: str = "",
        advice: str = "Try a shorter frame range.",
    ) -> None:
        self.subject, self._advice = subject, advice
        try:
            self._start(pickle.dumps((work, arguments)), blender)
        except OSError as error:
            raise start_error(subject, error) from error

    def _start(self, request: bytes, blender: str) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="kinesolve-", ignore_cleanup_errors=True)
        self._folder = Path(self._scratch.name)
        (self._folder / "request").write_bytes(request)
        (self._folder / "progress").touch()
        with (self._folder / "log").open("wb") as log:
            self._process = subprocess.Popen(
                module_command("addon.jobs.worker", str(self._folder), str(os.getpid()), blender=blender),
                env=child_environment() | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self._folder)),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    @property
    def progress(self) -> float:
        return (self._folder / "progress").stat().st_size / _STEPS

    def result(self) -> Any:
        """Wait for what the work returns. Raises its `KinesolveError`, or one that says how the process died."""
        if self._process.wait():
            raise crash_error(self.subject, self._process.returncode, self._folder / "log", self._advice)
        with (self._folder / "result").open("rb") as file:
            outcome = pickle.load(file)  # written by our own child, in a folder that only this user can open
        if isinstance(outcome, KinesolveError):
            raise outcome
        return outcome

    def close(self) -> None:
        """Stop the work if it still runs, and remove its files."""
        self._process.kill()
        self._process.wait()
        self._scratch.cleanup()


def main(arguments: list[str]) -> None:
    """The child's side of a `Job`. It ends with `os._exit`, because the bpy wheel can hang in an orderly exit."""
    folder = Path(arguments[0])
    try:
        use_runtime(blender_program())
        outcome = _outcome(folder, parent_watch(int(arguments[1])))
        with (folder / "result").open("wb") as file:
            pickle.dump(outcome, file, pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        with suppress(OSError):  # the log is on the disk that may be full
            traceback.print_exc()
            sys.stderr.flush()
        os._exit(exit_code(error))
    os._exit(0)


def _outcome(folder: Path, is_orphan: Callable[[], bool]) -> Any:
    """What the requested work returns, or its error for the user."""
    try:
        work, values = pickle.loads((folder / "request").read_bytes())
        return work(*values, _reporter(folder / "progress", is_orphan))
    except KinesolveError as error:
        return error
    except ImportError as error:
        missing = error.name or "a library"
        return KinesolveError(f"Kinesolve is incomplete: {missing} does not load. Install this platform's zip again.")


def _reporter(path: Path, is_orphan: Callable[[], bool]) -> Progress:
    def report(done: float) -> None:
        if is_orphan():
            shutil.rmtree(path.parent, ignore_errors=True)  # Blender is gone, and nobody waits for this work
            os._exit(1)
        with suppress(OSError), path.open("ab") as file:  # the work may not need the disk, so it goes on
            file.write(b"." * (int(min(done, 1) * _STEPS) - file.tell()))

    return report
