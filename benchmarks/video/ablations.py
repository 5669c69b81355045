"""Train the online filter briefly, with and without the acceleration enhancement and the exact step."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

from ...addon.repair.repairs import repair
from ...addon.solvers.quamo.frames import per_frame
from ...addon.solvers.quamo.tracks import to_tracks, with_tracks
from ...training.augment import Windows
from ...training.corpus import load_clips
from ...training.quamo.controller import Controller
from ...training.quamo.stages import Setup, train_controller
from ..report import print_table
from .clips import FPS, choose_clips
from .scores import HEADER, score
from .simulated import cases

_VARIANTS = {"Whole filter": (True, True), "No enhancement": (False, True), "Euler step, renormalised": (True, False)}
_FRAMES = 90  # of each clip, so that all make one batch


def _rows(minutes: float) -> Iterator[tuple[object, ...]]:
    setup = Setup(Windows(load_clips("train")), Windows(load_clips("val")))
    test = cases(motion[:_FRAMES] for motion in choose_clips("test").values())
    given, seen = zip(
        *(per_frame(repair(case.take, causal=True).take, case.options(online=True)) for case in test), strict=True
    )
    batch = (
        np.array([to_tracks(one.motion) for one in given]),
        np.full(len(test), FPS),
        np.array(seen),
        np.ones(len(test)),
    )
    for name, (enhanced, exact) in _VARIANTS.items():
        torch.manual_seed(0)
        controller = Controller(enhanced=enhanced, exact=exact)
        with tempfile.TemporaryDirectory() as run:
            train_controller(controller, setup, minutes, Path(run), checks=1)
        with torch.no_grad():
            poses = controller(*(torch.tensor(values, dtype=torch.float32) for values in batch)).numpy()
        motions = [with_tracks(one.motion, tracks) for one, tracks in zip(given, poses, strict=True)]
        yield name, *score(motions, [case.truth for case in test])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=0.5, help="of training for each variant")
    torch.set_num_threads(1)
    print_table(("Variant", *HEADER), list(_rows(parser.parse_args().minutes)))
