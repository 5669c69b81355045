"""Labelling on real files: as they are, with their names hidden, and scrambled.

python -m kinesolve.benchmarks.labelling.real
"""

import re
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ... import load_take, solve
from ...addon.body import rotations as rot
from ...addon.ik.terms import Position
from ...addon.pipeline import labelled
from ...addon.solvers.options import SolveOptions
from ...addon.takes.markers.layout import SEGMENT_OF
from ...addon.takes.markers.paths import bare
from ...addon.takes.take import Take
from ...addon.takes.vocabulary import MARKERS
from ...training.data_folder import data_folder
from ..report import print_table
from .takes import LIMB_JOINTS, shuffled, with_ghosts, write_unnamed

ON_BODY = {
    "shogun_frontwaist53.c3d": 52, "helen_hayes_jump.c3d": 29, "xsens_basketball.c3d": 64, "optitrack_golf.c3d": 27,
    "clusters_prone_to_run.c3d": 62, "lab_sprinter.c3d": 51, "lab_no_head.trc": 47, "lamb_walk.trc": 29,
    "qualisys_lower_body.c3d": 25, "unlabelled_dance.c3d": 40, "qualisys_animation.tsv": 44,
}  # fmt: skip
STANDARD = ("cmu_01_01.c3d", "cmu_02_01.c3d", "cmu_05_13.c3d", "pig_fullbody_movement.c3d", "pig_fullbody_static.c3d")
# What the files' labels mean, as a model read them: a pattern, and the parts that it may be on. The first match counts.
_MEANINGS = (
    (r"^V(?!SAC)|^\*|marker|uname|channel|^P\d", ""),
    (r"head|hea$|hd$|ariel|auric|cheec", "head"),
    (r"asis?$|psis?$|sac|wt$|waist|^pv|csi|ischial|hiporigin", "pelvis"),
    (r"L[35]Spinal", "pelvis chest"),
    (r"c7|^p?t\d|clav|strn|^.ba[ck]$|^back|^LB[UL]|chest|spine|^man$|maxkif|roff|^pPX|^pIJ", "chest collar"),
    (r"sho|[fb]?sh$|^.AC$|acromion", "collar chest upper_arm"),
    (r"^.elb|elbow|iel$|arm(lat|med)|olecranon", "upper_arm forearm"),
    (r"frm|forearm|^.FA|wre$|rad_", "forearm"),
    (r"upa|arm|^.UA|hum_", "upper_arm"),
    (r"wr|styloid|rad$|uln$|^.W\d", "forearm hand"),
    (r"hand|fin|pinky|^.H$", "hand"),
    (r"hip|trochanter", "pelvis thigh"),
    (r"kn[ei]|epi$|pat$|latcon", "thigh shin"),
    (r"thi|^.TH", "thigh"),
    (r"ank(le\w*|_med)?$|anl$|mal", "shin foot"),
    (r"ti[bal]|sh[nai]|^.SH|xFH", "shin"),
    (r"hee?l|hee|toe|\.to|mt|foot|meta|^.FT|^.MF", "foot toes"),
)


def path_of(name: str) -> Path:
    return data_folder() / "takes" / "optical" / name


def fit(name: str) -> tuple[int, float]:
    """How many markers a default solve uses, and their RMS distance from the finished motion over all samples."""
    solution = solve(path_of(name))
    assert solution.objective is not None
    (markers,) = solution.objective.observations
    assert isinstance(markers, Position)
    onto_floor = solution.unsmoothed.root - solution.objective.motion.root  # the same in every frame
    misses = rot.length(
        solution.motion.moved(shift=-onto_floor).points(markers.joints, markers.offsets) - markers.targets
    )
    return len(markers.joints), float(np.sqrt(np.nanmean(misses**2)))


def meant_parts(label: str) -> set[str]:
    """The body parts that a label allows; none if it is not a skin marker's name."""
    label = bare(label)
    parts = next((parts for pattern, parts in _MEANINGS if re.search(pattern, label, re.IGNORECASE)), "").split()
    side = re.search(r"^p?([LR])|_([lr])\d$", label)
    sides = [{"l": "left", "r": "right"}[(side[1] or side[2]).lower()]] if side else ["left", "right"]
    return {part if part in ("head", "chest", "pelvis") else f"{side}_{part}" for part in parts for side in sides}


def skin_markers(name: str) -> Take:
    """The take with only the markers whose labels name a place on the skin."""
    take = load_take(path_of(name))
    tracks = [
        track
        for track, (label, source) in enumerate(zip(take.labels, take.source_labels, strict=True))
        if (label in MARKERS if name in STANDARD else meant_parts(source))
        and np.isfinite(take.positions[:, track]).any()
    ]
    labels = tuple(take.source_labels[track] for track in tracks)
    return replace(
        take, positions=take.positions[:, tracks], labels=tuple(take.labels[t] for t in tracks), source_labels=labels
    )


def misplaced_without_names(name: str, folder: Path) -> tuple[list[str], int]:
    """The markers that end on another part than their name says, or on none, and how many were tried."""
    take = skin_markers(name)
    found = labelled(load_take(write_unnamed(folder / "hidden.c3d", take.positions, take.fps)), SolveOptions())
    assert found.markers is not None
    wrong = []
    for label, track in zip(take.source_labels, np.swapaxes(take.positions, 0, 1), strict=True):
        shared = np.sum(rot.length(found.positions[:, found.markers.tracks] - track[:, None]) < 1e-3, axis=0)
        part = SEGMENT_OF[found.markers.joints[shared.argmax()]] if shared.any() else "nothing"
        if part not in meant_parts(label):
            wrong.append(f"{bare(label)} on {part}")
    return wrong, len(take.labels)


def scrambled_error(name: str, folder: Path) -> float:
    """Metres between the limbs' joints with the names, and without them in shuffled columns among ghosts."""
    take, random = skin_markers(name), np.random.default_rng(0)
    points = shuffled(with_ghosts(take.positions, take.fps, random), round(2 * take.fps), random)
    solved = solve(write_unnamed(folder / "scrambled.c3d", points, take.fps)).motion
    return float(rot.length(solved.joints - solve(take).motion.joints)[:, LIMB_JOINTS].mean())


def seconds(folder: Path, scrambled: bool) -> tuple[float, float]:
    """Processor time of labelling and of the rest of the solve, for a minute of 41 markers at 120 Hz."""
    take, random = skin_markers(STANDARD[0]), np.random.default_rng(0)
    points = np.concatenate([take.positions, take.positions[::-1], take.positions])[: round(60 * take.fps)]
    take = replace(take, positions=points)
    if scrambled:
        points = shuffled(with_ghosts(points, take.fps, random), round(2 * take.fps), random)
        take = load_take(write_unnamed(folder / "minute.c3d", points, take.fps))
    began = time.process_time()
    take = labelled(take, SolveOptions())
    between = time.process_time()
    solve(take)
    return between - began, time.process_time() - between


def main() -> None:
    fits = ((name, count, *fit(name)) for name, count in ON_BODY.items())
    print_table(["File", "On the body", "Used", "RMS, mm"], ([*row[:3], 1000 * row[3]] for row in fits))
    with tempfile.TemporaryDirectory() as scratch:
        folder, named = Path(scratch), [name for name in (*ON_BODY, *STANDARD) if not name.startswith("unlabelled")]
        hidden = {name: misplaced_without_names(name, folder) for name in named}
        print_table(
            ["File", "Markers", "Misplaced"],
            ([name, count, ", ".join(wrong)] for name, (wrong, count) in hidden.items()),
        )
        wrong, total = sum(len(wrong) for wrong, _ in hidden.values()), sum(count for _, count in hidden.values())
        print(f"{total - wrong} of {total} markers are on the part that their name says.\n")
        print_table(
            ["Scrambled", "Limb joints, mm"], ([name, 1000 * scrambled_error(name, folder)] for name in STANDARD)
        )
        times = ([kind, *seconds(folder, kind == "scrambled")] for kind in ("named", "scrambled"))
        print_table(["One minute", "Labelling, s", "Solve, s"], times)


if __name__ == "__main__":
    main()
