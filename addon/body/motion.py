"""A body's movement, and its forward kinematics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from . import rotations as rot
from . import series
from .skeleton import MIRROR, PARENTS, Skeleton


@dataclass(frozen=True, eq=False)
class Motion:
    """`rotations` (T, 24, 4) are SMPL's, relative to the parent; `root` (T, 3) is the pelvis in the world, Z up.

    As in AMASS, the pelvis's rotation carries SMPL's Y-up space into the world. `hands` (T, 30, 4) are SMPL-H's
    finger rotations, if the take has fingers or the animator chose a pose.
    """

    skeleton: Skeleton
    rotations: Array
    root: Array
    fps: float
    hands: Array | None = None

    def __len__(self) -> int:
        return len(self.root)

    def __getitem__(self, frames: slice | Array) -> "Motion":
        hands = None if self.hands is None else self.hands[frames]
        return replace(self, rotations=self.rotations[frames], root=self.root[frames], hands=hands)

    @cached_property
    def world_rotations(self) -> Array:
        """(T, 24, 4), from SMPL's space to the world."""
        world = np.array(self.rotations, dtype=float)
        for joint, parent in enumerate(self.skeleton.parents[1:], start=1):
            world[:, joint] = rot.multiply(world[:, parent], world[:, joint])
        return world

    @cached_property
    def joints(self) -> Array:
        """World positions (T, 24, 3)."""
        joints = np.empty((len(self), len(self.skeleton.parents), 3))
        joints[:, 0] = self.root
        for joint, offset in enumerate(self.skeleton.offsets[1:], start=1):
            parent = self.skeleton.parents[joint]
            joints[:, joint] = joints[:, parent] + rot.rotate(self.world_rotations[:, parent], offset)
        return joints

    def points(self, joints: Array, offsets: Array) -> Array:
        """World positions (T, P, 3) of points fixed to `joints` (P,) at `offsets` (P, 3) in the zero pose."""
        if len(series.chunks(len(self))) > 1:  # a long take's kinematics are too large to keep
            return series.by_chunks(lambda frames: self[frames].points(joints, offsets), len(self))
        return self.joints[:, joints] + rot.rotate(self.world_rotations[:, joints], offsets)

    def lowest(self, joints: Array, offsets: Array) -> Array:
        """The height (T, P) of the lowest of the points `offsets` (P, K, 3) on each of `joints`."""

        def of(part: "Motion") -> Array:
            up = part.to_bones(joints, rot.UP)
            return part.joints[:, joints, 2] + np.einsum("tpi,pki->tpk", up, offsets, optimize=True).min(axis=-1)

        return series.by_chunks(lambda frames: of(self[frames]), len(self))

    def to_bones(self, joints: Array, vectors: Array) -> Array:
        """World `vectors` (T, P, 3) in the axes of the bones `joints` (P,)."""
        return rot.rotate(rot.inverse(self.world_rotations[:, joints]), vectors)

    def sampled(self, at: Array, fps: float) -> "Motion":
        """The poses at fractional frames `at`, as a motion of rate `fps`."""
        hands = None if self.hands is None else series.sample_rotations(self.hands, at)
        rotations, root = series.sample_rotations(self.rotations, at), series.sample(self.root, at)
        return Motion(self.skeleton, rotations, root, fps, hands)

    def resampled(self, fps: float) -> "Motion":
        return self if fps == self.fps else self.sampled(series.frame_times(len(self), self.fps, fps), fps)

    def moved(self, rotation: Array = rot.IDENTITY, shift: Array | float = 0.0) -> "Motion":
        """Turned about the world's origin, then shifted. Either may be given per frame."""
        if rotation is rot.IDENTITY:
            return replace(self, root=self.root + shift)
        rotations = self.rotations.copy()
        rotations[:, 0] = rot.multiply(rotation, rotations[:, 0])
        return replace(self, rotations=rotations, root=rot.rotate(rotation, self.root) + shift)

    def mirrored(self) -> "Motion":
        """Left and right exchanged, in the plane X = 0."""
        skeleton = Skeleton(self.skeleton.rest[list(MIRROR)] * [-1, 1, 1])
        rotations, root = self.rotations[:, list(MIRROR)] * [1, 1, -1, -1], self.root * [-1, 1, 1]
        hands = None if self.hands is None else np.roll(self.hands, self.hands.shape[1] // 2, axis=1) * [1, 1, -1, -1]
        return Motion(skeleton, rotations, root, self.fps, hands)


def concatenate(parts: Sequence[Motion]) -> Motion:
    """Motions of one skeleton and rate, one after another."""
    rotations, root = np.concatenate([part.rotations for part in parts]), np.concatenate([part.root for part in parts])
    hands = [part.hands for part in parts if part.hands is not None]
    return replace(parts[0], rotations=rotations, root=root, hands=np.concatenate(hands) if hands else None)


def local_rotations(world: Array) -> Array:
    """Parent-relative rotations (..., J, 4) from world rotations of the tree's first J joints."""
    local = world.copy()
    parents = list(PARENTS[1 : world.shape[-2]])
    local[..., 1:, :] = rot.multiply(rot.inverse(world[..., parents, :]), world[..., 1:, :])
    return local
