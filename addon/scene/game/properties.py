"""`Scene.kinesolve_game`, with its list of clips."""

from dataclasses import fields
from itertools import count

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty

from ...core.errors import KinesolveError
from ..body.armature import is_body
from ..export.engines import ENGINES
from ..properties.option_groups import stable_items
from .named_clip import NamedClip

CLIP_VERSION = 1

_LOOPS = (
    ("off", "Off", "Play the range once"),
    ("best", "Best Cycle", "Loop the best whole cycle in the range"),
    ("range", "Whole Range", "Loop the range as it is"),
)
_TRAVELS = (
    ("engine", "For the Engine", "The root bone for Unreal and Godot, and else the hips"),
    ("hips", "Hips", "The hips carry the travel"),
    ("root", "Root Bone", "The root bone carries the travel"),
    ("none", "In Place", "The travel is taken out, and the sway stays"),
)


class KinesolveClip(bpy.types.PropertyGroup):
    format_version: IntProperty()
    body: PointerProperty(type=bpy.types.Object)
    action: PointerProperty(name="Action", description="The body's action that is cut", type=bpy.types.Action)
    first: IntProperty(name="First Frame", description="Where the clip starts on the timeline", options=set())
    last: IntProperty(name="Last Frame", description="Where the clip ends on the timeline", options=set())
    loop: EnumProperty(
        name="Loop", description="Whether the clip repeats", items=stable_items(_LOOPS), default="off", options=set()
    )
    at_origin: BoolProperty(
        name="At Origin", description="Start at the origin, and face and travel along -Y", default=True, options=set()
    )
    mirror: BoolProperty(name="Mirror", description="Exchange left and right", options=set())
    travel: EnumProperty(
        name="Travel",
        description="What carries the character over the ground",
        items=stable_items(_TRAVELS),
        default="engine",
        options=set(),
    )
    root_turns: BoolProperty(name="Root Turns", description="The rig's root turns with the body", options=set())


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
    clips: CollectionProperty(type=KinesolveClip)
    clip_index: IntProperty(name="Clip", description="The clip whose settings are shown", min=0, options=set())
    one_file: BoolProperty(
        name="One File",
        description="Write all clips as the animations of one file. Off, each clip's name is added to the file's",
        default=True,
        options=set(),
    )
    engine: EnumProperty(
        name="Engine",
        description="Set the axes, the scale and the root of exported files as this game engine asks",
        items=stable_items((key, engine.label, "") for key, engine in ENGINES.items()),
        default="none",
        options=set(),
    )
    scene_range: BoolProperty(
        name="Scene's Range", description="Export only the scene's frames, and not the whole action", options=set()
    )


def add_clip(
    scene: bpy.types.Scene, name: str, body: bpy.types.Object, action: bpy.types.Action, first: int, last: int
) -> None:
    """The name is numbered if a clip has it already."""
    settings = scene.kinesolve_game
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    name = next(each for each in names if each not in settings.clips)
    clip = settings.clips.add()
    clip.format_version, clip.name, clip.body, clip.action = CLIP_VERSION, name, body, action
    clip.first, clip.last, settings.clip_index = first, last, len(settings.clips) - 1


def read_clips(scene: bpy.types.Scene) -> list[NamedClip]:
    clips = scene.kinesolve_game.clips
    for clip in clips:
        if clip.format_version > CLIP_VERSION:
            raise KinesolveError(f'The clip "{clip.name}" was stored by a later release. Update Kinesolve.')
        if not (is_body(clip.body) and clip.body.name in scene.objects and clip.action):
            raise KinesolveError(
                f'The clip "{clip.name}" has lost its body or its action. Remove it, and add it again.'
            )
    return [NamedClip(**{field.name: getattr(clip, field.name) for field in fields(NamedClip)}) for clip in clips]


CLASSES = (KinesolveClip, KinesolveGame)


def register() -> None:
    bpy.types.Scene.kinesolve_game = PointerProperty(type=KinesolveGame)


def unregister() -> None:
    del bpy.types.Scene.kinesolve_game
