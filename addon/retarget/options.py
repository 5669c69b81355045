"""What the user can choose about retargeting."""

from dataclasses import dataclass

from ..core.settings import setting


@dataclass(frozen=True)
class RetargetOptions:
    travel: str = setting(
        str,
        "hips",
        "Travel",
        "What carries the character over the ground: the hips, the root bone, or nothing",
        choices={"hips": "Hips", "root": "Root Bone", "none": "In Place"},
    )
    root_turns: bool = setting(
        bool, False, "Root Turns", "The root bone turns with the body. In place, the turns are taken out as well"
    )
    plant_feet: bool = setting(
        bool,
        True,
        "Plant Feet",
        "Keep planted feet and other contacts, and keep the rig out of the floor and of itself",
    )
    rig_heatmap: bool = setting(bool, False, "Heatmap on Rig", "Show the solve's errors on the rig's meshes")
