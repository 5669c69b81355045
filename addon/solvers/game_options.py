"""What the user can choose about a game clip."""

from dataclasses import dataclass

from ..core.settings import setting


@dataclass(frozen=True)
class GameOptions:
    loop: bool = setting(
        bool, False, "Loop", "Cut the clip to its best cycle. The last frame gets the first one's pose"
    )
    at_origin: bool = setting(bool, False, "At Origin", "Start at the origin, and face and travel along -Y")
    mirror: bool = setting(bool, False, "Mirror", "Exchange left and right")
