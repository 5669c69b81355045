"""Each subject's clips joined into one long take, since real takes are longer than the corpus's clips."""

from collections.abc import Sequence
from itertools import accumulate

from ..addon.body.motion import Motion, concatenate


def by_subject(motions: Sequence[Motion]) -> list[tuple[Motion, tuple[int, ...]]]:
    """For each skeleton, its motions one after another, and the frames at which a new one starts."""
    subjects: dict[bytes, list[Motion]] = {}
    for motion in motions:
        subjects.setdefault(motion.skeleton.rest.tobytes(), []).append(motion)
    return [(concatenate(parts), tuple(accumulate(map(len, parts[:-1])))) for parts in subjects.values()]
