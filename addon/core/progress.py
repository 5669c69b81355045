"""Progress reports from long work."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share of the work that is done, from 0 to 1."""


def silent(done: float) -> None:
    """Discard a progress report."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The reporter for a step that fills `start` to `end` of the whole."""
    return lambda done: progress(start + (end - start) * done)


def time_left(seconds: float) -> str:
    """Such as "1:05 left"."""
    return "{}:{:02} left".format(*divmod(round(seconds), 60))
