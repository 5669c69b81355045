"""A body of a size that few people have, which usually means wrong units."""

from collections.abc import Iterator

from ...core.problem import Problem
from .review import Review

_USUAL_HEIGHTS = (1.0, 2.2)  # metres


def odd_size(review: Review) -> Iterator[Problem]:
    height, options = review.motion.skeleton.height, review.options
    if options.height is None and options.skeleton is None and not _USUAL_HEIGHTS[0] < height < _USUAL_HEIGHTS[1]:
        text = f"The body is {height:.2f} m tall; if that is wrong, set Units (--units) or Height (--height)."
        yield Problem("size", (), 0, len(review.motion) - 1, text, severity=0.3)
