"""The optimiser's unknowns, and the kinematics that its terms differentiate."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..body import rotations as rot
from ..body.angles import from_angles
from ..body.limits import UNLIMITED, JointLimits
from ..body.motion import Motion
from ..body.skeleton import PARENTS, Skeleton, ancestry
from ..core.arrays import Array

ROOT = 6
"""Each frame's coordinates are the root's shift (3) and turn (3) in the world, then three angles a joint."""
CARRIED_BY = ancestry(PARENTS)
_LEVI_CIVITA = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(3, 9).astype(np.float32)


def free_coordinates(skeleton: Skeleton, limits: JointLimits, joints: Iterable[Array]) -> Array:
    """The coordinates that are not locked and that move one of the observed `joints`."""
    unlocked = np.concatenate([np.ones(ROOT, bool), (limits.lower < limits.upper).ravel()])
    needed = ancestry(skeleton.parents)[np.concatenate([[0], *joints]).astype(int)].any(axis=0)
    return np.flatnonzero(unlocked & needed[_owners(np.arange(len(unlocked)))])


def _owners(coordinates: Array) -> Array:
    """The joint that each coordinate belongs to."""
    return np.maximum(coordinates // 3 - 1, 0)


def cross_matrices(vectors: Array) -> Array:
    """(..., 3, 3) whose row i is `vector x e_i`."""
    return (vectors.reshape(-1, 3) @ _LEVI_CIVITA).reshape(*vectors.shape, 3)


@dataclass(frozen=True, eq=False)
class Pose:
    """Frames of a body: `root` (T, 3), the pelvis's rotation `turn` (T, 4), and `angles` (T, 69) about `axes`.

    Kinematics are float32, with positions measured from each frame's root so that a far origin costs no precision.
    Jacobians have one column for each of the coordinates `free`.
    """

    skeleton: Skeleton
    root: Array
    turn: Array
    angles: Array
    free: Array
    axes: Array

    @classmethod
    def of(cls, motion: Motion, free: Array, limits: JointLimits = UNLIMITED) -> "Pose":
        angles = limits.angles(motion.rotations[:, 1:]).reshape(len(motion), -1)
        turn = rot.unit(motion.rotations[:, 0].astype(float))
        return cls(motion.skeleton, motion.root, turn, angles, free, limits.axes)

    def __getitem__(self, frames: Array) -> "Pose":
        return replace(self, root=self.root[frames], turn=self.turn[frames], angles=self.angles[frames])

    def motion(self, fps: float) -> Motion:
        joints = from_angles(self.angles.reshape(len(self.root), -1, 3), self.axes)
        return Motion(self.skeleton, np.concatenate([self.turn[:, None], joints], axis=1), self.root, fps)

    def stepped(self, step: Array, limits: JointLimits) -> "Pose":
        """Moved by `step` (T, free), as far as the limits allow."""
        whole = np.zeros((len(step), ROOT + self.angles.shape[1]))
        whole[:, self.free] = step
        angles = np.clip(self.angles + whole[:, ROOT:], *(wall.ravel() for wall in limits.walls))
        turn = rot.multiply(rot.from_rotvec(whole[:, 3:ROOT]), self.turn)
        return replace(self, root=self.root + whole[:, :3], turn=turn, angles=angles)

    def departure(self, other: "Pose") -> Array:
        """The step (T, free) that leads from `other` to this pose."""
        turn = rot.to_rotvec(rot.multiply(self.turn, rot.inverse(other.turn)))
        return np.concatenate([self.root - other.root, turn, self.angles - other.angles], axis=1)[:, self.free]

    @cached_property
    def _angles(self) -> Array:
        return self.angles.astype(np.float32).reshape(len(self.root), -1, 3)

    @cached_property
    def rotations(self) -> Array:
        """World rotation matrices (T, 24, 3, 3)."""
        local = from_angles(self._angles, self.axes)
        world = rot.to_matrix(np.concatenate([self.turn[:, None], local], axis=1, dtype=np.float32))
        for joint, parent in enumerate(self.skeleton.parents[1:], start=1):
            world[:, joint] = world[:, parent] @ world[:, joint]
        return world

    @cached_property
    def joints(self) -> Array:
        """(T, 24, 3), from the root."""
        bones = _apply(self.rotations[:, self.skeleton.parents[1:]], self.skeleton.offsets[1:])
        return ancestry(self.skeleton.parents)[:, 1:].astype(np.float32) @ bones

    def points(self, joints: Array, offsets: Array) -> Array:
        """(T, P, 3), from the root, of points fixed to `joints`."""
        return self.joints[:, joints] + _apply(self.rotations[:, joints], offsets)

    @cached_property
    def _screws(self) -> Array:
        """(T, 6, free): per unit of each coordinate, the angular velocity and the velocity at the root."""
        a, b = self._angles[..., 0], self._angles[..., 1]
        swing = np.maximum(np.sqrt(a * a + b * b), 0.02)  # below this both factors are constant, and float32 loses them
        first, second = 2 * (np.sin(swing / 2) / swing) ** 2, (swing - np.sin(swing)) / swing**3
        # The first two columns of SO(3)'s left Jacobian, in the basis of the swing axes.
        mixed = second * a * b
        left = np.stack([1 - second * b * b, mixed, mixed, 1 - second * a * a, -first * b, first * a], axis=-1)
        bases = np.stack([self.axes[:, 0], self.axes[:, 1], rot.cross(self.axes[:, 0], self.axes[:, 1])], axis=-1)
        swings = self.rotations[:, self.skeleton.parents[1:]] @ (
            bases.astype(np.float32) @ left.reshape(*a.shape, 3, 2)
        )

        frames = len(a)
        axes = np.zeros((frames, len(self.axes) + 2, 3, 3), np.float32)
        axes[:, 1] = np.eye(3)
        axes[:, 2:, :2] = np.swapaxes(swings, -1, -2)
        axes[:, 2:, 2] = _apply(self.rotations[:, 1:], self.axes[:, 2])
        angular = axes.reshape(frames, -1, 3)[:, self.free]
        linear = rot.cross(self.joints[:, _owners(self.free)], angular)
        linear[:, :3] = np.eye(3)
        return np.ascontiguousarray(np.swapaxes(np.concatenate([angular, linear], axis=-1), 1, 2))

    def moves(self, joints: Array) -> Array:
        """(P, free): whether each coordinate moves the bones `joints`."""
        return ancestry(self.skeleton.parents)[joints][:, _owners(self.free)]

    def jacobian(self, joints: Array, wrenches: Array) -> Array:
        """(T, P * R, free) of R rows a joint. Each row (T, P, R, 6) weighs its bone's angular and linear velocity."""
        frames, _, rows, _ = wrenches.shape
        jacobian = wrenches.reshape(frames, -1, 6) @ self._screws
        jacobian *= np.repeat(self.moves(joints), rows, axis=0).astype(np.float32)
        return jacobian

    def point_jacobian(self, joints: Array, points: Array, rows: Array) -> Array:
        """The Jacobian of `rows` (T, P, R, 3) times the position of `points` (T, P, 3) fixed to `joints`."""
        return self.jacobian(joints, np.concatenate([rot.cross(points[..., None, :], rows), rows], axis=-1))

    def relative_jacobian(self, joints: Array, bones: Array, points: Array, rows: Array) -> Array:
        """`point_jacobian` of the points' movement against other `bones` (P,)."""
        wrenches = np.concatenate([rot.cross(points[..., None, :], rows), rows], axis=-1)
        signs = self.moves(joints).astype(np.float32) - self.moves(bones)
        return (wrenches.reshape(len(points), -1, 6) @ self._screws) * np.repeat(signs, rows.shape[2], axis=0)


def _apply(matrices: Array, vectors: Array) -> Array:
    """Matrices (T, P, 3, 3) times constant vectors (P, 3)."""
    x, y, z = np.asarray(vectors, np.float32).T[..., None]
    return matrices[..., 0] * x + matrices[..., 1] * y + matrices[..., 2] * z
