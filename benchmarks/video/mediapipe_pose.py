"""QuaMo behind a real estimator, beside the classic filters."""

from ...addon.takes.loading import load_take
from .comparison import Case, compare
from .estimator import filmed


def cases(split: str) -> list[Case]:
    return [Case(load_take(path), truth) for path, truth in filmed(split).items()]


if __name__ == "__main__":
    test = cases("test")
    print(f"{len(test)} clips, {sum(len(case.truth) / case.truth.fps for case in test):.0f} s\n")
    compare(cases("val"), test)
