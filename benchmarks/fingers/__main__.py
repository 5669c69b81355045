"""python -m kinesolve.benchmarks.fingers [--tables poses points markers rigs video]"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ... import load_take, solve
from ...addon.amass import save_amass
from ...addon.body import rotations as rot
from ...addon.body.hands.joints import INDEX, PINKY, RING, THUMB, WRISTS, finger_places, finger_rotations, posed_places
from ...addon.body.motion import Motion
from ...addon.fingers.fit import fit_markers
from ...addon.finish.solution import Solution
from ...addon.footage.cache import cached_scan
from ...addon.solvers.options import SolveOptions
from ...addon.takes.interpret.hands import ESTIMATOR_ORDER
from ...tools.samples.source import sample_motion
from ...training.data_folder import data_folder
from ..report import print_table
from .hands import bone_errors, marker_tracks, pinch, save_points, whole_body_points, with_moving_hands

_SEEDS = (10, 11, 12)  # the solve was tuned on seed 0
_MARKER_SETS = {
    "Thumb and index": [(THUMB, 3), (INDEX, 3)],
    "Thumb, index and pinky": [(THUMB, 3), (INDEX, 3), (PINKY, 3)],
    "Two a finger": [(finger, place) for finger in range(5) for place in (1, 3)],
    "Four a finger": [(finger, place) for finger in range(5) for place in range(4)],
}
Rows = Iterator[list[object]]


def _truths() -> Iterator[tuple[int, Motion]]:
    return ((seed, with_moving_hands(sample_motion().resampled(30.0), seed)) for seed in _SEEDS)


def _added_time(solution: Solution) -> float:
    return 100 * solution.timings["fingers"] / (sum(solution.timings.values()) - solution.timings["fingers"])


def poses(folder: Path) -> Rows:
    true = next(_truths())[1]
    assert true.hands is not None
    given = rot.to_rotvec(np.concatenate([true.rotations[:, :22], true.hands], axis=1)).reshape(len(true), -1)
    np.savez(folder / "in.npz", poses=given, trans=true.root, mocap_framerate=true.fps)
    save_amass(solve(folder / "in.npz", smoothing=0), folder / "out.npz")
    turns = (rot.from_rotvec(each[:, 66:].reshape(-1, 3)) for each in (given, np.load(folder / "out.npz")["poses"]))
    yield ["SMPL-H in and out: largest error (degrees)", float(np.degrees(rot.angle_between(*turns)).max())]


def points(folder: Path) -> Rows:
    figures = []
    for seed, true in _truths():
        take = load_take(save_points(whole_body_points(true, seed, 0.003), folder / "take.npz", true.fps))
        solution, plain = solve(take), solve(replace(take, hands=None))
        errors = bone_errors(solution.motion, true)
        wrists = [
            np.degrees(rot.angle_between(each.motion.world_rotations, true.world_rotations)[:, WRISTS]).mean()
            for each in (solution, plain)
        ]
        figures.append([errors.mean(), np.percentile(errors, 95), *wrists, _added_time(solution), _added_time(plain)])
    names = (
        "21 points: finger bones, mean (degrees)", "The same, 95th percentile", "Wrist with the hands (degrees)",
        "Wrist without them", "Time added with hands (%)", "Time added without (%)",
    )  # fmt: skip
    yield from map(list, zip(names, np.array(figures).mean(axis=0).tolist(), strict=True))


def markers(folder: Path) -> Rows:
    for name, slots in _MARKER_SETS.items():
        errors = []
        for seed, true in _truths():
            tracks = marker_tracks(true, seed, slots)
            fits = filter(None, (fit_markers(tracks[:, side], side, true, SolveOptions()) for side in (0, 1)))
            solved = replace(true, hands=finger_rotations(np.stack([fit.angles for fit in fits], axis=1)))
            errors.append(bone_errors(solved, true).mean(axis=(0, 1, 3)))
        by_finger = np.mean(errors, axis=0)
        yield [f"{name}: fingers with markers (degrees)", float(by_finger[list({f for f, _ in slots})].mean())]
        yield [f"{name}: all fingers", float(by_finger.mean())]


def rigs(folder: Path) -> Rows:
    import bpy

    from ...addon.scene.retarget.apply import retarget
    from ..retargeting.rigs import open_rig, rig_files, solved_body
    from .rigs import pinch_gap, posed_fingers

    motion = replace(next(_truths())[1][:2], hands=np.vstack([pinch(INDEX), pinch(RING)]))
    for path in rig_files():
        rig, gaps = open_rig(path), []
        bone_map = retarget(bpy.context, solved_body(motion), rig).bone_map
        for frame, finger in enumerate((INDEX, RING), start=1):
            bpy.context.scene.frame_set(frame)
            fingers = posed_fingers(rig, bone_map, "left")
            if len(fingers) == 5:
                length = rot.length(np.diff(fingers[INDEX], axis=0)).sum()
                gaps.append(100 * pinch_gap(fingers, finger) * 0.08 / length)
        if gaps:
            yield [f"Pinch on {path.stem} (cm, with an index finger of 8 cm)", float(max(gaps))]


def video(folder: Path) -> Rows:
    path = data_folder() / "footage/caliscope_upper_body.mp4"
    take = load_take(path)
    solution, scan = solve(take), cached_scan(path, 0, None)
    motion, camera = solution.motion, solution.camera
    assert scan is not None and camera is not None and motion.hands is not None
    detected = scan.hands_of(int(take.person) - 1)[:, :, ESTIMATOR_ORDER, :2] * [camera.lens.aspect, 1]
    rest = finger_places(motion.skeleton) - motion.skeleton.rest[WRISTS, None, None]
    tips = rot.rotate(motion.world_rotations[:, WRISTS, None], posed_places(motion.hands, rest)[:, :, :, -1])
    world = motion.joints[:, WRISTS, None] + np.pad(tips, [(0, 0), (0, 0), (1, 0), (0, 0)])
    solved = camera.project(world.reshape(len(motion), -1, 3)).reshape(len(motion), 2, -1, 2) * [camera.lens.aspect, 1]
    length = np.nanpercentile(rot.length(detected[:, :, 8] - detected[:, :, 0]), 90)
    misses = solved - detected[:, :, ::4]
    yield ["Video: hands found (% of frames)", 100 * float(np.isfinite(misses[:, :, 0, 0]).mean())]
    for name, vectors in (("fingertips", misses[:, :, 1:]), ("from the wrist", misses[:, :, 1:] - misses[:, :, :1])):
        yield [f"Video: {name}, mean (% of the hand's length)", 100 * float(np.nanmean(rot.length(vectors)) / length)]


if __name__ == "__main__":
    tables = {table.__name__: table for table in (poses, points, markers, rigs, video)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    with tempfile.TemporaryDirectory() as scratch:
        print_table(
            ["What", "Result"], (row for name in parser.parse_args().tables for row in tables[name](Path(scratch)))
        )
