"""Timing and printing for the benchmarks."""

import timeit
from collections.abc import Callable, Iterable, Sequence


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall-clock time of several runs, in seconds."""
    return min(timeit.repeat(work, number=1, repeat=repeats))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is known. Floats get three significant digits."""
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for row in rows:
        cells = (f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
    print()
