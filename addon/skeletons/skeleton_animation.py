"""Motion on a skeleton other than SMPL's."""

from dataclasses import dataclass, replace

from ..body import rotations as rot
from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class SkeletonAnimation:
    """World `rotations` (T, B, 4) and `positions` (T, B, 3) of bones, and their `rest` (B, 3) in the zero pose."""

    names: tuple[str, ...]
    parents: tuple[int, ...]
    rest: Array
    rotations: Array
    positions: Array
    fps: float

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, frames: slice | Array) -> "SkeletonAnimation":
        return replace(self, rotations=self.rotations[frames], positions=self.positions[frames])

    def converted(self, scale: float, turn: Array) -> "SkeletonAnimation":
        """In other units, and in a turned world."""
        rotations, positions = rot.multiply(turn, self.rotations), rot.rotate(turn, self.positions) * scale
        return replace(self, rest=self.rest * scale, rotations=rotations, positions=positions)
