"""The humanoid bones of a rig in its rest pose."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..body import rotations as rot
from ..body.skeleton import SIDES, other_side
from ..core.arrays import Array
from ..skeletons.bonemap.tree import BoneTree

_UP_SNAP, _SIDE_SNAP = np.radians(20), np.radians(4)


@dataclass(frozen=True, eq=False)
class RestRig:
    """Positions are in world space, at the rig's own size. Both legs must be mapped."""

    tree: BoneTree
    bones: Mapping[str, int]  # joint -> bone
    origin: Array  # of the rig's object
    axes: Array  # (3, 3), the object's, as rows
    skin: Mapping[str, Array] = field(default_factory=dict)  # joint -> the points of the meshes that it moves

    def head(self, joint: str) -> Array:
        return self.tree.heads[self.bones[joint]]

    def middle(self, part: str) -> Array:
        """Between the left and the right joint."""
        return (self.head(f"left_{part}") + self.head(f"right_{part}")) / 2

    def with_sides_exchanged(self) -> "RestRig":
        bones = {other_side(joint): bone for joint, bone in self.bones.items()}
        return replace(self, bones=bones, skin={other_side(joint): points for joint, points in self.skin.items()})

    def has(self, *joints: str) -> bool:
        return all(joint in self.bones for joint in joints)

    @property
    def leg_length(self) -> float:
        legs = np.array([[self.head(f"{side}_{part}") for part in ("hip", "knee", "ankle")] for side in SIDES])
        return float(np.linalg.norm(np.diff(legs, axis=1), axis=-1).sum() / 2)

    @property
    def up(self) -> Array:
        """The rig's up direction. It snaps to an axis of the object or the world if the trunk is close to one."""
        hips, legs = self.middle("hip"), self.middle("hip") - self.middle("ankle")
        top = next((self.head(joint) for joint in ("neck", "head", "spine3") if joint in self.bones), hips + legs)
        return self._snapped([top - hips + legs, top - hips, legs], _UP_SNAP)

    @property
    def left(self) -> Array:
        across, up = self.head("left_hip") - self.head("right_hip"), self.up
        return self._snapped([across - (across @ up) * up], _SIDE_SNAP)

    @property
    def toes_point_back(self) -> bool:
        """Whether the feet point backwards for the rig's left and right, as in a mirrored rig."""
        if not self.has("left_foot", "right_foot"):
            return bool(np.linalg.det(self.axes) < 0)
        return bool((self.middle("foot") - self.middle("ankle")) @ np.cross(self.left, self.up) < 0)

    def _snapped(self, directions: list[Array], tolerance: float) -> Array:
        axes = np.concatenate([self.axes, -self.axes, np.eye(3), -np.eye(3)])
        for direction in directions:
            angles = rot.vector_angle(axes, direction)
            if angles.min() < tolerance:
                return axes[np.argmin(angles)]
        return rot.unit(directions[0])
