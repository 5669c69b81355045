"""`Scene.kinesolve_game`."""

import bpy
from bpy.props import BoolProperty, FloatProperty, PointerProperty


class KinesolveGame(bpy.types.PropertyGroup):
    find_cycle: BoolProperty(
        name="Find Best Cycle",
        description="Loop the best whole cycle in the range. Off, the range is looped as it is",
        default=True,
        options=set(),
    )
    tolerance: FloatProperty(
        name="Tolerance (mm)",
        description="How far Reduce Keys may move any joint, in millimetres",
        default=5,
        min=0.1,
        max=100,
        options=set(),
    )


CLASSES = (KinesolveGame,)


def register() -> None:
    bpy.types.Scene.kinesolve_game = PointerProperty(type=KinesolveGame)


def unregister() -> None:
    del bpy.types.Scene.kinesolve_game
