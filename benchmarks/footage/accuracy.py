"""Video files solved with default options, against markers and against the motion that was rendered.

python -m kinesolve.benchmarks.footage.accuracy [val]
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ... import load_take, solve
from ...training.data_folder import data_folder
from ..report import print_table
from . import opencap, rendered
from .measures import LIMB_JOINTS, errors, travel


def real_rows() -> Iterator[Sequence[object]]:
    folder, found = data_folder() / "footage", dict[str, list[tuple[float, float]]]()
    for clip in opencap.CLIPS:
        take = load_take(folder / f"{clip}.mp4")
        markers, wham = (
            opencap.read_joints(folder / f"{clip}_{n}.csv", take.fps, len(take)) for n in ("markers", "wham")
        )
        methods = {
            "WHAM": wham,
            "Without the picture": solve(replace(take, image=None)).motion.joints[:, LIMB_JOINTS],
            "**Kinesolve**": solve(take).motion.joints[:, LIMB_JOINTS],
        }
        for name, joints in methods.items():
            found.setdefault(name, []).append(errors(joints[: len(markers)], markers[: len(joints)]))
    for name, scores in found.items():
        yield name, *(f"{pose:.0f} / {world:.0f}" for pose, world in (*scores, np.mean(scores, axis=0)))


def rendered_row(name: str, clips: Sequence[rendered.Clip]) -> Sequence[object]:
    """The travel is given for walks only."""
    scores, travels = [], []
    for clip in clips:
        take, truth = load_take(clip.video), clip.truth.joints[:, LIMB_JOINTS]
        solutions = [solve(replace(take, image=None)), solve(take)]
        if name in rendered.HEADINGS:
            told = load_take(clip.video, focal_length=clip.camera.lens.focal_length)
            solutions.append(solve(told, height=clip.truth.skeleton.height))
        found = [solution.motion.joints[:, LIMB_JOINTS] for solution in solutions]
        scores.append([errors(joints, truth) for joints in found[:2]])
        travels.append([100 * (travel(joints) / travel(truth) - 1) for joints in found])
    cells = [f"{pose:.0f} / {world:.0f}" for pose, world in np.mean(scores, axis=0)]
    misses = [
        f"{each.mean():+.0f}%, {np.abs(each).mean():.0f}%, {np.abs(each).max():.0f}%" for each in np.transpose(travels)
    ]
    return f"{len(clips)} {name}", *cells, *(misses if name in rendered.HEADINGS else [""] * 3)


if __name__ == "__main__":
    split = sys.argv[1] if len(sys.argv) > 1 else "test"
    print("Millimetres: each frame aligned / one alignment a take. Travel: mean, mean absolute and largest error.\n")
    print_table(("Method", *opencap.CLIPS, "Mean"), real_rows())
    sets = {"varied": rendered.varied(split)} | {
        heading: rendered.walks(split, heading) for heading in rendered.HEADINGS
    }
    header = (
        "Clips",
        "Without the picture",
        "Kinesolve",
        "Travel without the picture",
        "Travel",
        "With lens and height",
    )
    print_table(header, (rendered_row(name, clips) for name, clips in sets.items()))
