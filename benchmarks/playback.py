"""Playback with and without the heatmap, in the window of the Blender that `KINESOLVE_BLENDER` names."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy

from ..addon.jobs.worker import module_command
from ..addon.scene.context import focus
from ..addon.scene.heatmap.display import update_heatmap
from ..addon.scene.options import HeatmapOptions
from .bake import baked_body, long_solution
from .report import best_time, print_table

_FRAMES = 10
_ROUNDS = 2  # on and off take turns, so that a busy moment of the machine hits both


def _rates(body: bpy.types.Object, play: Callable[[], object]) -> tuple[float, float, float]:
    """Frames a second without and with the heatmap, and the second as a percentage of the first."""
    rates = {False: 0.0, True: 0.0}
    for heatmap in (False, True) * _ROUNDS:
        update_heatmap(bpy.context.scene, body, HeatmapOptions(heatmap=heatmap))
        rates[heatmap] = max(rates[heatmap], _FRAMES / best_time(play, repeats=2))
    return rates[False], rates[True], 100 * rates[True] / rates[False]


def main(arguments: list[str]) -> None:
    """The part that runs in Blender."""
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    scene, window = bpy.context.scene, bpy.context.window_manager.windows[0]
    body = baked_body(pickle.loads(Path(arguments[0]).read_bytes()))
    scene.frame_end = _FRAMES
    viewport = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(window=window, area=viewport):
        focus(bpy.context, body)
        plays: dict[str, Callable[[], object]] = {
            "Playback in Solid view": lambda: bpy.ops.wm.redraw_timer(type="ANIM_PLAY", iterations=1),
            "Evaluation alone, nothing drawn": lambda: [scene.frame_set(frame) for frame in range(_FRAMES)],
        }
        rows = [(name, *_rates(body, play)) for name, play in plays.items()]
    print_table((f"Blender {bpy.app.version_string}", "Frames/s without", "Frames/s with", "%"), rows)


def _launch() -> None:
    if not os.environ.get("KINESOLVE_BLENDER"):
        sys.exit("Set KINESOLVE_BLENDER to a Blender program. It needs a screen, which xvfb-run can give.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "solution")
        path.write_bytes(pickle.dumps(long_solution()))
        command = module_command("benchmarks.playback", str(path), blender=os.environ["KINESOLVE_BLENDER"])
        command.remove("--background")
        command[1:1] = ["--window-geometry", "0", "0", "960", "600"]
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    print(*(line for line in printed.splitlines() if line.startswith("|")), sep="\n")


if __name__ == "__main__":
    _launch()
