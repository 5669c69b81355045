"""Options for rigid-body takes."""

from dataclasses import dataclass

from ...core.settings import setting


@dataclass(frozen=True)
class RigidBodyOptions:
    tpose_frame: int | None = setting(
        int,
        None,
        "T-Pose Frame",
        "Frame, counted from 0, in which the performer stands in a T-pose or an A-pose",
        bounds=(0, 1e9),
    )
    tpose_file: str | None = setting(
        str, None, "T-Pose File", "A separate recording of the T-pose, with the same bodies", is_path=True
    )
    rbm_weights: str | None = setting(
        str, None, "RBM Weights", "An ONNX file that you trained, in place of the bundled one", is_path=True
    )
