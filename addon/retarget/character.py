"""A rig as a skeleton on SMPL's tree, so that the body's optimiser can solve it.

It is scaled to the performer's leg length, with the take's origin and floor. So metres mean the same for every rig.
"""

from dataclasses import dataclass

import numpy as np

from ..body import rotations as rot
from ..body.limits import JointLimits
from ..body.motion import Motion, local_rotations
from ..body.skeleton import JOINT, JOINTS, PARENTS, Skeleton
from ..core.arrays import Array
from .rest_rig import RestRig
from .rig_fit import RigFit, fit_rig


@dataclass(frozen=True, eq=False)
class Character:
    """The root joint lies between the hips. A joint without a bone is rigid, and moves with its `carriers` (24,)."""

    skeleton: Skeleton
    carriers: Array
    rest_rig: RestRig
    fit: RigFit

    @classmethod
    def of(cls, rest_rig: RestRig, source: Skeleton) -> "Character":
        fit, carriers, rest = fit_rig(rest_rig, source), np.arange(len(JOINTS)), np.zeros((len(JOINTS), 3))
        character = cls(Skeleton(rest), carriers, rest_rig, fit)
        for joint, parent in enumerate(PARENTS[1:], start=1):
            if rest_rig.has(JOINTS[joint]):
                rest[joint] = character.to_zero_pose(carriers[parent], rest_rig.head(JOINTS[joint]))
            else:
                carriers[joint], rest[joint] = carriers[parent], rest[parent] + source.offsets[joint]
        return character

    def to_zero_pose(self, joint: int, points: Array) -> Array:
        """World `points` of the rig at rest that move with a mapped `joint`, in the skeleton's zero pose."""
        pivot = self.rest_rig.head(JOINTS[joint]) if joint else self.rest_rig.middle("hip")
        return self.skeleton.rest[joint] + rot.rotate(self.fit.zero_pose[joint], points - pivot) / self.fit.scale

    def copy_directions(self, source: Motion, travel_scale: float) -> Motion:
        """Every bone turned as the performer's. `travel_scale` stretches the path over the floor."""
        world = source.world_rotations.copy()
        if not self.rest_rig.has("spine2"):
            world[:, JOINT["spine1"]] = rot.slerp(world[:, JOINT["spine1"]], world[:, JOINT["spine2"]], 0.5)
        hips = source.joints[:, [JOINT["left_hip"], JOINT["right_hip"]]].mean(axis=1)
        root = hips * [travel_scale, travel_scale, 1] + self.fit.lift / self.fit.scale * rot.UP
        return Motion(self.skeleton, local_rotations(world[:, self.carriers]), root, source.fps)

    def limits(self, source: JointLimits, copied: Motion) -> JointLimits:
        """A joint takes over the ranges of the missing joints above it. The `copied` directions are always allowed."""
        bounds = np.stack([source.lower, source.upper])
        missing = self.carriers != np.arange(len(JOINTS))
        for joint, parent in enumerate(PARENTS):
            if parent > 0 and missing[parent] and np.allclose(source.axes[joint - 1], source.axes[parent - 1]):
                bounds[:, joint - 1] += bounds[:, parent - 1]
        angles = source.angles(copied.rotations[:, 1:])
        lower, upper = np.minimum(bounds[0], angles.min(axis=0)), np.maximum(bounds[1], angles.max(axis=0))
        return JointLimits(lower * ~missing[1:, None], upper * ~missing[1:, None])
