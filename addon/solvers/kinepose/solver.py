"""KinePose's entry point."""

from ...core.progress import Progress
from ...takes.take import Take, TakeKind
from ..objective import Objective
from ..options import SolveOptions
from .keypoints import solve_keypoints
from .markers import solve_markers
from .poses import follow_poses


def solve(take: Take, options: SolveOptions, progress: Progress) -> Objective:
    if take.kind is TakeKind.KEYPOINTS:
        return solve_keypoints(take, options, progress)
    return (solve_markers if take.kind is TakeKind.MARKERS else follow_poses)(take, options, progress)
