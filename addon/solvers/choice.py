"""Which solver suits which take."""

from ..core.errors import SolveError
from ..takes.take import Take, TakeKind
from .options import SOLVERS

_SUITED = {
    TakeKind.KEYPOINTS: ("kinepose", "quamo"),
    TakeKind.POSES: ("kinepose", "quamo"),
    TakeKind.MARKERS: ("kinepose",),
    TakeKind.HEADSET: ("kinest",),
    TakeKind.RIGID_BODIES: ("rbm",),
}


def choose_solver(take: Take, requested: str = "auto") -> str:
    """The key in `SOLVERS` to use. Video goes to QuaMo; otherwise the kind of take decides."""
    suited = _SUITED[take.kind]
    if requested == "auto":
        return "quamo" if take.from_video and "quamo" in suited else suited[0]
    if requested not in suited:
        others = " or ".join(SOLVERS[key] for key in suited)
        raise SolveError(f"{take.name}: {SOLVERS[requested]} cannot solve a take of {take.kind.value}. Use {others}.")
    return requested
