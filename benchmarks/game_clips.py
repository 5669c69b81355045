"""Loop seams, and the keys that Reduce Keys and Blender's Decimate keep. Decimate needs the `bpy` wheel."""

import argparse
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..addon.body import rotations as rot
from ..addon.body.feet import soles
from ..addon.body.limits import preset
from ..addon.body.motion import Motion
from ..addon.finish.contacts import detect_contacts
from ..addon.finish.game.cycle_search import find_cycle
from ..addon.finish.game.loop import close_loop
from ..training.corpus import load_clips
from .report import print_table
from .video.clips import FPS, choose_clips

_GAITS = {
    "Walks": r"08_\d+|02_0[12]|05_01|B3_Walk|B6_WalkBackwards|B20_WalkWithBox|B1[03]_WalkTurn\w+45",
    "Runs": r"09_(0\d|1[01])|02_03|C03_Run|C07_RunBack|C22_RunWithBox|C1[25]_RunTurn\w+45",
}
_TOLERANCE = 0.005


@dataclass(frozen=True)
class Seam:
    gap: float  # metres, at the worst joint
    acceleration: float  # metres a second squared, as the mean over the joints
    elsewhere: float  # the highest on any other frame


def seam_of(cycle: Motion) -> Seam:
    joints, travel = cycle.joints, cycle.root[-1] - cycle.root[0]
    played = np.concatenate([joints[-2:-1] - travel, joints[:-1], joints[:1] + travel])
    accelerations = rot.length(np.diff(played, 2, axis=0)).mean(axis=1) * cycle.fps**2
    return Seam(rot.length(joints[-1] - travel - joints[0]).max(), accelerations[0], accelerations[1:].max())


def corpus_motion(split: str, name: str) -> Motion:
    return next(clip.motion for clip in load_clips(split) if clip.name == name).resampled(FPS)


def loop_rows(split: str) -> Iterator[list[Any]]:
    limits = preset("anatomical")
    for gait, names in _GAITS.items():
        clips = [clip for clip in load_clips(split) if re.search(f"(cmu_full/|Male1_)({names})$", clip.name)]
        seams, slides = [], []
        for motion in (limits.clamp(clip.motion.resampled(FPS)) for clip in clips):
            if frames := find_cycle(motion):
                cycle, planted = close_loop(motion, frames, limits), detect_contacts(motion)[frames]
                seams.append(seam_of(cycle))
                speeds = [rot.length(np.diff(soles(each), axis=0)) * FPS for each in (motion[frames], cycle)]
                slides += np.stack(speeds, axis=-1)[planted[1:] & planted[:-1]].tolist()
        if seams:
            ratios = [seam.acceleration / seam.elsewhere for seam in seams]
            gap = round(1000 * max(seam.gap for seam in seams), 3)
            yield [gait, len(clips), len(seams), gap, np.median(ratios), max(ratios), *100 * np.mean(slides, axis=0)]


def key_rows(split: str, count: int) -> Iterator[list[Any]]:
    import bpy

    from ..addon.body.mesh import builtin_mesh
    from ..addon.scene.animation.posing import motion_action, read_motion
    from ..addon.scene.body.armature import build_body
    from ..addon.scene.compat import assign_action
    from ..addon.scene.game.reduce_keys import count_keys, reduce_action

    rows, frames, seconds = [], 0, 0.0
    for name, motion in choose_clips(split, count).items():
        bpy.ops.wm.read_homefile(use_empty=True)
        body = build_body(builtin_mesh(motion.skeleton), name)
        full = motion_action(body, motion, name, 1)
        assign_action(body, full.copy())
        before, started = count_keys(body), time.process_time()
        reduce_action(bpy.context.scene, body, _TOLERANCE)
        frames, seconds = frames + len(motion), seconds + time.process_time() - started
        row = [before, count_keys(body), rot.length(read_motion(body).joints - motion.joints).max()]
        low, high, decimated = 1e-5, 0.05, (before, 0.0)
        for _ in range(8):  # bisect for the largest margin with which Decimate stays within the tolerance
            assign_action(body, full.copy())
            _decimate(body, margin := np.sqrt(low * high))
            error = rot.length(read_motion(body).joints - motion.joints).max()
            low, high = (margin, high) if error <= _TOLERANCE else (low, margin)
            decimated = (count_keys(body), error) if error <= _TOLERANCE else decimated
        rows.append([*row, *decimated])
    table = np.array(rows)
    for method, kept, errors in (("Reduce Keys", table[:, 1], table[:, 2]), ("Decimate", table[:, 3], table[:, 4])):
        shares = 100 * kept / table[:, 0]
        yield [method, 100 * kept.sum() / table[:, 0].sum(), shares.min(), shares.max(), 1000 * errors.max()]
    print(f"\nFewer keys than Decimate on {(table[:, 1] < table[:, 3]).sum()} of {len(table)} clips.")
    print(f"Reduce Keys takes {1000 * seconds / frames:.1f} ms a frame.")


def _decimate(body: Any, margin: float) -> None:
    """Graph Editor > Key > Density > Decimate (Allowed Change), on Bezier keys."""
    import bpy

    from ..addon.scene.compat import action_of, curves_of
    from ..addon.scene.context import select_only, set_mode

    for curve in curves_of(action_of(body)):
        for key in curve.keyframe_points:
            key.interpolation, key.select_control_point = "BEZIER", True
        curve.update()
    window = bpy.context.window_manager.windows[0]
    area = window.screen.areas[0]
    area.type = "GRAPH_EDITOR"
    area.spaces.active.dopesheet.show_only_selected = False
    select_only(bpy.context, [body])
    set_mode(bpy.context, "OBJECT")
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        bpy.ops.graph.decimate(mode="ERROR", remove_error_margin=margin)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", default="test")
    parser.add_argument("--clips", type=int, default=10, help="How many clips to reduce")
    arguments = parser.parse_args()
    seams = ["Seam (mm)", "Acceleration, median", "worst", "Slide before (cm/s)", "after"]
    print_table(["Gait", "Clips", "With a cycle", *seams], loop_rows(arguments.split))
    kept = ["Keys kept (%)", "Fewest", "Most", "Worst joint (mm)"]
    print_table(["Method", *kept], key_rows(arguments.split, arguments.clips))


if __name__ == "__main__":
    main()
