"""The paper's rotation, orientation and angular-velocity losses, and ours on positions and calibration."""

import torch
from torch import Tensor
from torch.nn.functional import smooth_l1_loss

from ...addon.body.skeleton import JOINT, PARENTS
from ...addon.solvers.kinest.signals import BODY_JOINTS
from .sensors import Example

WEIGHTS = {
    "rotation": 1.0,
    "orientation": 0.3,
    "angular_velocity": 1.0,
    "position": 6.0,
    "velocity": 6.0,
    "errors": 0.5,
}
_PARENTS = list(PARENTS[1:BODY_JOINTS])

# Here a rotation is (axis, xyz, joint, B, L) and a vector (xyz, joint, B, L): long axes last, to vectorise.


def _chains() -> Tensor:
    """Sums (22, 21) of bones that lead from the head to each joint."""
    chains = torch.zeros(BODY_JOINTS, BODY_JOINTS)
    for joint, parent in enumerate(_PARENTS, start=1):
        chains[joint] = chains[parent]
        chains[joint, joint] = 1
    return (chains - chains[JOINT["head"]])[:, 1:]


_CHAINS = _chains()


def losses(pose: Tensor, errors: Tensor, example: Example) -> dict[str, Tensor]:
    """Each of `WEIGHTS`, for `Poser`'s outputs. `position` is the MPJPE in metres with the head on the headset."""
    valid = example.seen[..., 0]
    steps = valid[:, 1:]
    found, true = (
        _orthonormal(pose.permute(3, 4, 2, 0, 1).contiguous()),
        example.rotations.permute(4, 3, 2, 0, 1).contiguous(),
    )
    miss = found - true
    bones = (miss[:, :, _PARENTS] * example.offsets[:, 1:].permute(2, 1, 0)[:, None, ..., None]).sum(0)
    with torch.autocast(pose.device.type, enabled=False):
        displacement = (_CHAINS.to(pose.device) @ bones.flatten(2)).unflatten(2, valid.shape)
    local = _relative(found[:, :, _PARENTS], found[:2, :, 1:]) - _relative(true[:, :, _PARENTS], true[:2, :, 1:])
    errors = smooth_l1_loss(errors, example.errors[:, None].expand_as(errors), reduction="none")
    return {
        "rotation": _mean(local.abs(), valid),
        "orientation": _mean(miss[:2].abs(), valid),
        "angular_velocity": _mean((angular_velocity(found) - angular_velocity(true)).abs(), steps),
        "position": _mean(_length(displacement), valid),
        "velocity": _mean(_length(displacement.diff(dim=-1)), steps),
        "errors": _mean(errors.permute(2, 0, 1), valid),
    }


def angular_velocity(rotations: Tensor) -> Tensor:
    """The logarithm of `R[t-1]^-1 R[t]`, in radians a frame."""
    step = _relative(rotations[..., :-1], rotations[..., 1:])
    sine = torch.stack([step[1, 2] - step[2, 1], step[2, 0] - step[0, 2], step[0, 1] - step[1, 0]]) / 2
    cosine, size = (step[0, 0] + step[1, 1] + step[2, 2] - 1) / 2, _length(sine)
    return sine * (torch.atan2(size, cosine) / size)


def _mean(values: Tensor, valid: Tensor) -> Tensor:
    return (values * valid).mean() / valid.mean()


def _length(vectors: Tensor) -> Tensor:
    return (vectors[0].square() + vectors[1].square() + vectors[2].square() + 1e-8).sqrt()


def _relative(base: Tensor, rotations: Tensor) -> Tensor:
    return rotations[:, None, 0] * base[:, 0] + rotations[:, None, 1] * base[:, 1] + rotations[:, None, 2] * base[:, 2]


def _cross(a: Tensor, b: Tensor) -> Tensor:
    return torch.stack([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def _orthonormal(axes: Tensor) -> Tensor:
    x, normal = axes[0] / _length(axes[0]), _cross(axes[0], axes[1])
    z = normal / _length(normal)
    return torch.stack([x, _cross(z, x), z])
