"""Posture augmentation. Without it a network overfits to its few performers."""

from collections.abc import Mapping
from dataclasses import replace

import torch
from torch import Tensor

from ..addon.body.skeleton import JOINT, JOINTS, MIRROR, SIDES
from . import geometry as geo
from .augment import Batch, smooth_noise

Spreads = Mapping[str, tuple[float, float, float]]
"""Degrees about SMPL's axes, by the joint's name without its side. Joints that are left out stay as they are."""

_HIPS = [JOINT[f"{side}_hip"] for side in SIDES]
_ON_PELVIS = [*_HIPS, JOINT["spine1"]]
_ARMS = [JOINT[f"{side}_{part}"] for side in SIDES for part in ("collar", "shoulder", "elbow", "wrist")]
_DRIFT_SECONDS = 1.0


def restyled(batch: Batch, spreads: Spreads, fps: float) -> Batch:
    """Turn each joint by a constant, which both sides share, and by a slow drift. Some windows hardly change.

    The pelvis turns under the spine and about the hips, so the feet stay where they are.
    """
    count, length = batch.valid.shape
    sizes = torch.tensor([spreads.get(name.split("_")[-1], (0.0, 0.0, 0.0)) for name in JOINTS]).deg2rad()
    habit = torch.randn(count, 1, len(JOINTS), 3)
    habit = 0.6 * habit + 0.3 * habit[:, :, MIRROR] * torch.tensor([1.0, -1.0, -1.0])
    drift = smooth_noise(count, length, sizes.numel(), _DRIFT_SECONDS * fps).unflatten(-1, (-1, 3))
    turns = geo.from_rotvec((habit + 0.6 * drift) * sizes * 2 * torch.rand(count, 1, 1, 1))
    rotations = geo.multiply(batch.rotations, turns)
    rotations[:, :, _ON_PELVIS] = geo.multiply(geo.inverse(turns[:, :, :1]), rotations[:, :, _ON_PELVIS])
    hips = batch.offsets[:, None, _HIPS].mean(2)
    root = batch.root + geo.rotate(batch.rotations[:, :, 0], hips) - geo.rotate(rotations[:, :, 0], hips)
    return replace(batch, rotations=rotations, root=root)


def with_borrowed_arms(batch: Batch, share: float) -> Batch:
    """In a `share` of the windows, copy the arms' motion from another window."""
    chosen: Tensor = (torch.rand(len(batch.valid)) < share) & batch.valid.roll(1, 0).all(1)
    rotations = batch.rotations.clone()
    arms = rotations[:, :, _ARMS]
    rotations[:, :, _ARMS] = torch.where(chosen[:, None, None, None], arms.roll(1, 0), arms)
    return replace(batch, rotations=rotations)
