"""Bone lengths, and where each sensor sits on its bone, fitted together with the poses of sampled frames."""

from dataclasses import dataclass, replace

import numpy as np

from ..body import rotations as rot
from ..body.limits import JointLimits
from ..body.motion import Motion
from ..body.skeleton import JOINTS, LONG_BONES, MIRROR, PARENTS, Skeleton
from ..core.arrays import Array
from .equations import Stiffness, linearise
from .optimiser import refine
from .pose import CARRIED_BY, Pose, free_coordinates
from .terms import Orientation, Position

# How people of one size differ: bones that lengthen together, and by what share.
_STRETCHES = {
    "left_knee": 0.06, "left_ankle": 0.06, "left_foot": 0.04, "left_elbow": 0.07, "left_wrist": 0.06,
    "spine1 spine2 spine3 neck left_collar": 0.07, "neck head": 0.05, "left_collar left_shoulder": 0.08,
}  # fmt: skip
_SIZE = 0.1
_SHIFTS = {"left_hip": 0.012, "left_shoulder": 0.012, "head": 0.008}  # metres, along any axis
_ASYMMETRY = 0.015


@dataclass(frozen=True)
class Calibration:
    skeleton: Skeleton
    position: Position
    orientation: Orientation | None


def calibrate(
    start: Motion,
    position: Position,
    orientation: Orientation | None,
    limits: JointLimits,
    *,
    offset_sigma: Array | float = 0.03,
    mount_sigma: Array | float = 0.2,
    shape_sigma: float = 1.0,
    stiffness: Stiffness = Stiffness(),  # noqa: B008 (frozen)
    prior: Motion | None = None,
    frames: int = 80,
    evidence: float = 12.0,
    rounds: int = 6,
) -> Calibration:
    """The skeleton and the terms, with offsets and mounts that explain the take best.

    `offset_sigma` (metres) and `mount_sigma` (radians) broadcast to (P, 3) and say how far each may move from its given
    value. `shape_sigma` multiplies the spread of human proportions; 0 keeps the skeleton. Errors such as soft tissue's
    repeat from frame to frame, so the sampled `frames` together count as `evidence` independent ones.
    """
    chosen = _varied_frames(start, position, frames)
    motion, prior = start[chosen], (start if prior is None else prior)[chosen]
    stiffness = stiffness.per_frame()
    model = _Model(
        Calibration(start.skeleton, position, orientation),
        _shape_basis(start.skeleton) * shape_sigma,
        np.broadcast_to(offset_sigma, position.offsets.shape),
        np.broadcast_to(mount_sigma, (0 if orientation is None else len(orientation.joints), 3)),
    )
    values = np.zeros(model.size)  # in sigmas, so that their prior is the identity
    share = min(evidence / len(chosen), 1.0)
    for done in range(rounds):
        current = model.at(values)
        terms = [term[chosen] for term in (current.position, current.orientation) if term is not None]
        motion = refine(replace(motion, skeleton=current.skeleton), terms, limits, stiffness, prior, 2 if done else 4)
        free = free_coordinates(motion.skeleton, limits, (term.joints for term in terms))
        pose = Pose.of(motion, free)
        equations = linearise(pose, Pose.of(prior, free), terms, limits, stiffness.weights(pose, 1.0))
        residuals, jacobian = model.linearise(pose, current, chosen)

        # The Schur complement: each frame's pose follows the calibration, and drops out of the equations.
        mixed = np.swapaxes(equations.jacobian, 1, 2) @ jacobian
        follow = np.linalg.inv(equations.blocks.astype(float)) @ mixed
        rows, mixed_rows, follow_rows = (a.reshape(-1, model.size) for a in (jacobian, mixed, follow))
        matrix = share * (rows.T @ rows - mixed_rows.T @ follow_rows) + np.eye(model.size)
        slope = share * (residuals.ravel() @ rows - equations.gradient.ravel() @ follow_rows) + values
        step = -np.linalg.solve(matrix, slope)
        values += step
        motion = pose.stepped(-follow @ step, limits).motion(motion.fps)
    return model.at(values)


@dataclass(frozen=True, eq=False)
class _Model:
    """A calibration as a function of its parameters: shape, then offsets, then mounts."""

    given: Calibration
    shapes: Array  # (24, 3, K): the change of every bone per sigma of each shape parameter
    offset_sigma: Array
    mount_sigma: Array

    @property
    def size(self) -> int:
        return self.shapes.shape[-1] + self.offset_sigma.size + self.mount_sigma.size

    def at(self, values: Array) -> Calibration:
        shape, offsets, mounts = np.split(values, np.cumsum([self.shapes.shape[-1], self.offset_sigma.size]))
        skeleton, position, orientation = self.given.skeleton, self.given.position, self.given.orientation
        moved = position.offsets + self._carried() @ shape + offsets.reshape(-1, 3) * self.offset_sigma
        if orientation is not None:
            turns = rot.from_rotvec(mounts.reshape(-1, 3) * self.mount_sigma)
            orientation = replace(orientation, mounts=rot.multiply(turns, orientation.mounts))
        if self.shapes.any():
            skeleton = Skeleton.from_offsets(skeleton.offsets + self.shapes @ shape)
        return Calibration(skeleton, replace(position, offsets=moved), orientation)

    def _carried(self) -> Array:
        """(P, 3, K): a sensor near a bone's far end moves with that end when the bone lengthens."""
        position = self.given.position
        ends = [PARENTS.index(joint) if joint and joint in PARENTS else 0 for joint in position.joints.tolist()]
        bones = self.given.skeleton.offsets[ends]
        along = np.clip(np.sum(position.offsets * bones, axis=1) / np.sum(bones**2, axis=1).clip(1e-9), 0, 1)
        return self.shapes[ends] * along[:, None, None]

    def linearise(self, pose: Pose, current: Calibration, chosen: Array) -> tuple[Array, Array]:
        """The terms' residuals (T, M) in the `chosen` frames, and their Jacobian (T, M, size) in the parameters."""
        position, orientation = current.position[chosen], current.orientation and current.orientation[chosen]
        frames, shapes, points = len(pose.root), self.shapes.shape[-1], self.offset_sigma.size
        residuals, weights = position.weigh(position.residuals(pose, pose.points(position.joints, position.offsets)))
        turned = pose.rotations[:, position.joints]
        bones = (pose.rotations[:, PARENTS[1:]] @ self.shapes[1:]).reshape(frames, len(JOINTS) - 1, -1)
        by_shape = (CARRIED_BY[position.joints, 1:] @ bones).reshape(frames, -1, 3, shapes) + turned @ self._carried()

        jacobian = np.zeros((frames, self.size - shapes, self.size))
        jacobian[:, :points, :shapes] = (by_shape * weights).reshape(frames, points, shapes)
        own = turned * weights * self.offset_sigma[:, None]
        if orientation is not None:
            turns, weights = orientation.weigh(orientation.residuals(pose))
            residuals = np.concatenate([residuals, turns], axis=1)
            by_mount = pose.rotations[:, orientation.joints] * weights * self.mount_sigma[:, None]
            own = np.concatenate([own, by_mount], axis=1)
        for sensor in range(own.shape[1]):
            row = 3 * sensor
            jacobian[:, row : row + 3, shapes + row : shapes + row + 3] = own[:, sensor]
        return residuals, jacobian


def _shape_basis(skeleton: Skeleton) -> Array:
    bones = skeleton.offsets
    bones[0] = 0

    def only(names: str, change: Array) -> Array:
        return change * np.isin(JOINTS, names.split())[:, None]

    def both_sides(change: Array) -> Array:
        mirrored = change[list(MIRROR)] * [-1, 1, 1]
        return np.where(np.equal(MIRROR, range(len(JOINTS)))[:, None], (change + mirrored) / 2, change + mirrored)

    changes = [bones * _SIZE]
    changes += [both_sides(only(names, bones * share)) for names, share in _STRETCHES.items()]
    changes += [both_sides(only(name, axis * shift)) for name, shift in _SHIFTS.items() for axis in np.eye(3)]
    changes += [only(JOINTS[joint], bones * _ASYMMETRY) for joint in LONG_BONES]
    return np.stack(changes, axis=-1)


def _varied_frames(motion: Motion, position: Position, count: int) -> Array:
    """Well observed frames: half spread over time, half as unlike the others in pose as can be."""
    seen = np.isfinite(position.targets[..., 0]).sum(axis=1)
    usable = np.flatnonzero(seen >= 0.8 * np.percentile(seen, 75))
    if len(usable) <= count:
        return usable
    usable = usable[:: -(-len(usable) // 2000)]
    poses = rot.to_rotvec(motion.rotations[usable, 1:]).reshape(len(usable), -1)
    chosen = np.linspace(0, len(usable) - 1, max(count // 2, 1)).astype(int).tolist()
    distance = np.min([np.sum((poses - poses[frame]) ** 2, axis=1) for frame in chosen], axis=0)
    while len(chosen) < count:
        chosen.append(int(np.argmax(distance)))
        distance = np.minimum(distance, np.sum((poses - poses[chosen[-1]]) ** 2, axis=1))
    return usable[np.unique(chosen)]
