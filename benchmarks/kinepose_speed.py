"""KinePose beside mink: the same skeleton, the same noisy joint positions and the same ranges, on one thread.

OMP_NUM_THREADS=1 python -m kinesolve.benchmarks.kinepose_speed
"""

import mink
import mujoco
import numpy as np

from ..addon.body import rotations as rot
from ..addon.body.angles import AXES
from ..addon.body.limits import JointLimits, preset
from ..addon.body.metrics import position_error
from ..addon.body.motion import Motion
from ..addon.body.skeleton import JOINTS, PARENTS, Skeleton
from ..addon.core.arrays import Array
from ..addon.solvers.kinepose.keypoints import solve_keypoints
from ..addon.solvers.options import SolveOptions
from ..addon.takes.take import Take
from ..tools.samples.points import simulate_points
from ..training.corpus import load_clips
from .report import best_time, print_table

_NAMES = JOINTS[:22]
_NOISE = 0.01  # metres along each axis


def _model(skeleton: Skeleton, limits: JointLimits) -> mujoco.MjModel:
    """A hinge for each of our axes, on the joints that move a target."""
    spec = mujoco.MjSpec()
    spec.compiler.degree = False
    bodies: list[mujoco.MjsBody] = []
    for joint, name in enumerate(_NAMES):
        parent = bodies[PARENTS[joint]] if joint else spec.worldbody
        bodies.append(parent.add_body(name=name, pos=skeleton.offsets[joint]))
        bodies[-1].add_geom(size=[0.02, 0, 0], contype=0, conaffinity=0)
        if joint == 0:
            bodies[-1].add_freejoint()
        elif joint in PARENTS[: len(_NAMES)]:
            for axis, *bounds in zip(AXES[joint - 1], limits.lower[joint - 1], limits.upper[joint - 1], strict=True):
                bodies[-1].add_joint(axis=axis, range=bounds)
    return spec.compile()


def _mink(take: Take, truth: Motion, limits: JointLimits, steps: int) -> Array:
    """Joints from `steps` steps a frame, each frame warm-started from the last and the first from the true root."""
    model = _model(truth.skeleton, limits)
    configuration = mink.Configuration(model)
    configuration.update(np.concatenate([truth.root[0], rot.unit(truth.rotations[0, 0]), np.zeros(model.nq - 7)]))
    tasks = [mink.FrameTask(name, "body", position_cost=1.0, orientation_cost=0.0) for name in _NAMES]
    bounds = [mink.ConfigurationLimit(model)]
    order = [model.body(name).id for name in _NAMES]
    joints = np.empty(take.positions.shape)
    for frame, targets in enumerate(take.positions):
        for task, target in zip(tasks, targets, strict=True):
            task.set_target(mink.SE3.from_translation(target))
        for _ in range(steps if frame else 20):
            velocity = mink.solve_ik(configuration, tasks, 1.0, "daqp", damping=1e-2, limits=bounds)
            configuration.integrate_inplace(velocity, 1.0)
        joints[frame] = configuration.data.xpos[order]
    return joints


def main() -> None:
    limits = preset("anatomical")
    truths = [clip.motion[:900] for clip in load_clips("test", ["cmu_full"]) if len(clip.motion) >= 900][:3]
    cases = [(simulate_points(truth, _NAMES, noise=_NOISE), truth) for truth in truths]

    def kinepose(take: Take, truth: Motion, temporal: bool) -> Array:
        options = SolveOptions(temporal=temporal, limits=limits, skeleton=truth.skeleton)
        return solve_keypoints(take, options).motion.joints[:, : len(_NAMES)]

    solvers = {
        "mink, two steps a frame": lambda take, truth: _mink(take, truth, limits, 2),
        "KinePose, temporal": lambda take, truth: kinepose(take, truth, True),
        "KinePose, frame by frame": lambda take, truth: kinepose(take, truth, False),
    }
    rows: list[list] = []
    for name, solver in solvers.items():
        error = np.mean([position_error(solver(take, truth), truth.joints[:, : len(_NAMES)]) for take, truth in cases])
        rate = sum(map(len, truths)) / best_time(lambda: [solver(*case) for case in cases], 2)  # noqa: B023
        rows.append([name, rate, rate / (rows[0][1] if rows else rate), error * 1000])
    print_table(["Solver", "Frames/s", "Against mink", "Error from the truth, mm"], rows)


if __name__ == "__main__":
    main()
