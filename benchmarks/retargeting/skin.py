"""Distances between the parts of a deformed mesh, and from them to the floor."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from ...addon.body.mesh import builtin_mesh, skin
from ...addon.body.motion import Motion
from ...addon.body.skeleton import JOINT, SIDES
from ...addon.core.arrays import Array

_SOLID = ("pelvis spine1", "spine1 spine2", "spine2 spine3", "head")
_TOUCHED = (*_SOLID, "left_hip", "right_hip", "left_knee", "right_knee")
_ON_FLOOR = (
    "left_wrist left_hand", "right_wrist right_hand", "left_hip left_knee", "right_hip right_knee", "pelvis",
    "spine2 spine3", "head",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Skin:
    """World `vertices` (T, V, 3), and the joint (V,) that moves each one most."""

    vertices: Array
    joints: Array

    @classmethod
    def of_motion(cls, motion: Motion) -> "Skin":
        mesh = builtin_mesh(motion.skeleton)
        return cls(skin(mesh, motion)[:, ::3], mesh.weights.argmax(axis=1)[::3])

    def part(self, names: str) -> Array:
        return self.vertices[:, np.isin(self.joints, [JOINT[name] for name in names.split()])]

    @property
    def lowest(self) -> Array:
        return self.vertices[..., 2].min(axis=1)

    def floor_gaps(self) -> Array:
        """(T, parts) for hands, knees, seat, back and head. NaN for a part with no vertices."""
        parts = [self.part(names)[..., 2] for names in _ON_FLOOR]
        return np.stack([part.min(axis=1) if part.size else self.lowest * np.nan for part in parts], axis=1)

    def hand_gaps(self) -> Array:
        """(T, pairs) from each hand to the trunk, the head, the legs and the other hand. Negative inside."""
        hands = [f"{side}_wrist {side}_hand" for side in SIDES]
        gaps = [self._gaps(name, [self.part(hand) for hand in hands]) for name in _TOUCHED]
        trunk = np.fmin.reduce(gaps[:3])
        return np.concatenate([trunk, *gaps[3:], self._gaps(hands[1], [self.part(hands[0])])], axis=1)

    def arm_depth(self) -> Array:
        """(T, 2): how far each hand or forearm is inside the trunk or the head. Negative outside."""
        arms = [self.part(f"{side}_elbow {side}_wrist {side}_hand") for side in SIDES]
        return -np.fmin.reduce([self._gaps(name, arms) for name in _SOLID])

    def _gaps(self, names: str, others: list[Array]) -> Array:
        """(T, others): the least distance from the convex hull of a part."""
        gaps, part = np.full((len(self.vertices), len(others)), np.nan), self.part(names)
        for frame, points in enumerate(part[:, :: part.shape[1] // 400 + 1] if part.shape[1] > 7 else ()):
            planes = ConvexHull(points).equations.astype(np.float32)
            for column, other in enumerate(others):
                sampled = other[frame, :: other.shape[1] // 150 + 1].astype(np.float32)
                gaps[frame, column] = (sampled @ planes[:, :3].T + planes[:, 3]).max(axis=1).min()
        return gaps
