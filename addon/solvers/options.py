"""What the user can tell a solver."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from ..body.hands.poses import HAND_POSES
from ..body.limits import JointLimits, preset
from ..body.pins import Edits, load_edits
from ..body.skeleton import Skeleton
from ..core.problem import Problem
from ..core.settings import setting
from .game_options import GameOptions
from .kinest.options import HeadsetOptions
from .quamo.options import VideoOptions
from .rbm.options import RigidBodyOptions

SOLVERS = {"kinepose": "KinePose", "quamo": "QuaMo", "kinest": "KineST", "rbm": "RBM"}


@dataclass(frozen=True)
class SolveOptions:
    solver: str = setting(
        str, "auto", "Solver", "The method; Automatic picks it from the take", choices={"auto": "Automatic", **SOLVERS}
    )
    repair: bool = setting(bool, True, "Repair", "Repair capture faults; off, they are listed and left as they are")
    reject_repairs: str = setting(
        str, "", "Rejected Repairs", "Repairs to leave out, with commas between, each as kind:first joint:first frame"
    )
    refine: bool = setting(bool, True, "Refine", "Fit a network's motion to the take with the optimiser")
    temporal: bool = setting(bool, True, "Temporal", "Let KinePose solve all frames together instead of one by one")
    smoothing: float = setting(float, 0.2, "Smoothing", "Strength of the smoothing, which has no lag", bounds=(0, 1))
    foot_lock: bool = setting(bool, True, "Lock Feet", "Hold planted feet still and keep them out of the floor")
    keep_origin: bool = setting(bool, False, "Keep Origin", "Never move a take from a room onto the floor")
    stay_in_place: bool = setting(bool, False, "Stay In Place", "Do not recover travel in takes that hold none")
    hand_pose: str | None = setting(
        str,
        None,
        "Hand Pose",
        "The fingers of a take that has none. Automatic is Relaxed, or Grip for a headset, and leaves a rig's fingers",
        choices=HAND_POSES,
    )
    height: float | None = setting(float, None, "Height", "The performer's height in metres", bounds=(0.5, 2.6))
    smpl_model: str | None = setting(
        str, None, "SMPL Model", "Your own SMPL, SMPL-H or SMPL-X file, in place of the built-in body", is_path=True
    )
    smpl_correctives: bool = setting(
        bool, False, "Pose Correctives", "Add your SMPL model's pose blend shapes to the mesh, as shape keys"
    )
    pins: str | None = setting(
        str, None, "Pins File", "Pins and edited contacts, as Save Pins writes them", is_path=True
    )
    video: VideoOptions = field(default_factory=VideoOptions)
    headset: HeadsetOptions = field(default_factory=HeadsetOptions)
    rigid_bodies: RigidBodyOptions = field(default_factory=RigidBodyOptions)
    game: GameOptions = field(default_factory=GameOptions)
    limits: JointLimits = field(default_factory=lambda: preset("anatomical"))
    skeleton: Skeleton | None = None  # solve onto exactly these bones, instead of fitting them to the performer
    edits: Edits = field(default_factory=Edits)  # beside those of the file `pins`

    def edits_for(self, take: str) -> Edits:
        """All the edits of a take, with the file's frames. A pins file may belong to another take."""
        stored = load_edits(Path(self.pins)) if self.pins else Edits()
        if stored.take not in ("", take):
            return replace(self.edits, take=stored.take)
        given = self.edits
        return Edits(stored.pins + given.pins, stored.poses + given.poses, stored.contacts + given.contacts, take)

    def may_repair(self, problem: Problem, first_frame: int) -> bool:
        """Whether to repair a problem of a take that begins at the file's `first_frame`."""
        return self.repair and problem.shifted(first_frame).key not in self.reject_repairs.replace(" ", "").split(",")

    def body_for(self, performer: Skeleton) -> Skeleton:
        """The skeleton to solve onto, given the one that was measured."""
        return self.skeleton or (performer.scaled(self.height / performer.height) if self.height else performer)
