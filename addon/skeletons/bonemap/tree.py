"""A hierarchy of bones with their rest positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array


@dataclass(frozen=True, eq=False)
class BoneTree:
    """Bones are indices, in any order. A parent of -1 is none."""

    names: tuple[str, ...]
    parents: tuple[int, ...]
    heads: Array  # (N, 3)

    @cached_property
    def children(self) -> dict[int, list[int]]:
        """The children of each bone; those of -1 are the top bones."""
        children: dict[int, list[int]] = {bone: [] for bone in range(-1, len(self.names))}
        for bone, parent in enumerate(self.parents):
            children[parent].append(bone)
        return children

    def lineage(self, bone: int) -> list[int]:
        """From the top bone down to `bone`."""
        line = []
        while bone >= 0:
            line.append(bone)
            bone = self.parents[bone]
        return line[::-1]

    def below(self, top: int, bone: int) -> list[int]:
        """The bones after `top` down to `bone`. Empty unless `bone` descends from `top`."""
        line = self.lineage(bone)
        return line[line.index(top) + 1 :] if top in line else []

    def fork(self, first: int, second: int) -> int:
        """The lowest bone that both are, or descend from; -1 if there is none."""
        shared = [a for a, b in zip(self.lineage(first), self.lineage(second), strict=False) if a == b]
        return shared[-1] if shared else -1

    def descendants(self, bone: int) -> list[int]:
        """Parents come before their children."""
        found = list(self.children[bone])
        for child in found:
            found.extend(self.children[child])
        return found

    def distance(self, first: int, second: int) -> float:
        return float(np.linalg.norm(self.heads[first] - self.heads[second]))

    @cached_property
    def reach(self) -> Array:
        """(N,) the length of the longest chain that hangs from each bone."""
        reach = np.zeros(len(self.names))
        for bone in reversed(self.descendants(-1)):
            if (parent := self.parents[bone]) >= 0:
                reach[parent] = max(reach[parent], reach[bone] + self.distance(parent, bone))
        return reach
