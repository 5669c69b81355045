"""Run QuaMo's networks over a motion that has no gaps."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...body import rotations as rot
from ...body.motion import Motion
from ...progress import Progress, silent, stage
from ..network import Network, blend_windows, bundled
from .spline import ORDER, solve_spline
from .tracks import TURNING, to_tracks, with_tracks

WINDOW = 48  # frames that the fusion sees at once
STATE = ("pose", "velocity", "last_input", "last_change", "jitter", "trend", "doubt", "age")
_REPORT_FRAMES = 200


@dataclass(frozen=True)
class QuaMo:
    start: Network
    step: Network
    fusion: Network

    @classmethod
    def bundled(cls) -> "QuaMo":
        return cls(*(bundled(f"quamo_{part}") for part in ("start", "step", "fusion")))

    def online(self, motion: Motion, seen: Array, camera: bool, progress: Progress = silent) -> Motion:
        """Each frame filtered from itself and those before it.

        `seen` (T,) is False where the pose was filled in; `camera` says that the depth axis is Y.
        """
        poses = self._passes(to_tracks(motion)[None], seen[None], motion.fps, camera, progress)
        return with_tracks(motion, poses[0])

    def whole(self, motion: Motion, seen: Array, camera: bool, progress: Progress = silent) -> Motion:
        """A forward and a backward pass, fused into a motion with no lag."""
        inputs = to_tracks(motion)
        if len(motion) <= ORDER:
            return motion
        both_ways = (np.stack([values, values[::-1]]) for values in (inputs, seen))
        ahead, back = self._passes(*both_ways, motion.fps, camera, stage(progress, 0, 0.8))
        series = {"inputs": inputs, "ahead": ahead, "back": back[::-1], "seen": seen}

        def plan(frames: Array) -> Array:
            windows = {name: values[frames] for name, values in series.items()}
            return np.concatenate(self.fusion(**windows, **_context(len(frames), motion.fps, camera)), axis=-1)

        return with_tracks(
            motion, _follow(blend_windows(len(motion), WINDOW, WINDOW // 2, plan, stage(progress, 0.8, 1)))
        )

    def _passes(self, inputs: Array, seen: Array, fps: float, camera: bool, progress: Progress) -> Array:
        """The filter's poses for a batch of tracks (B, T, 23, 4)."""
        frames, context = inputs.shape[1], _context(len(inputs), fps, camera)
        state = self.start(first=inputs[:, 0], second=inputs[:, min(1, frames - 1)], rate=context["rate"])
        poses = np.empty(inputs.shape, np.float32)
        poses[:, 0] = state[0]
        for frame in range(1, frames):
            state = self.step(
                target=inputs[:, frame], seen=seen[:, frame], **context, **dict(zip(STATE, state, strict=True))
            )
            poses[:, frame] = state[0]
            if frame % _REPORT_FRAMES == 0:
                state[0][:, :TURNING] = rot.unit(
                    state[0][:, :TURNING]
                )  # the step is exact, but single precision is not
                progress(frame / frames)
        return poses


def _context(batch: int, fps: float, camera: bool) -> dict[str, Array]:
    return {"rate": np.full(batch, fps, np.float32), "camera": np.full(batch, camera, np.float32)}


def _follow(plan: Array) -> Array:
    """Tracks from the fusion's plan: a middle pose, its steps, and the offsets, trust and stiffness of a spline."""
    middle, steps, offsets, log_weights, log_stiffness = np.split(plan, [4, 7, 10, 13], axis=-1)
    path = np.cumsum(steps, axis=0)
    weights, stiffness, targets = (v.T for v in (np.exp(log_weights), np.exp(log_stiffness[2:-1]), path + offsets))
    change = solve_spline(weights, stiffness, weights * targets).T - path
    middle[:, :TURNING] = rot.multiply(rot.from_rotvec(change[:, :TURNING]), middle[:, :TURNING])
    middle[:, TURNING, 1:] += change[:, TURNING]
    return middle
