"""Export."""

from contextlib import nullcontext

import bpy
from bpy.props import EnumProperty, StringProperty

from ..addon.amass import AMASS_SUFFIX
from ..addon.core.errors import KinesolveError
from ..addon.scene.animation.layers import main_action, played_frames, played_name
from ..addon.scene.export.armature import export
from ..addon.scene.export.engines import ENGINES, prepared_for
from ..addon.scene.export.scene_range import cut_to_scene_range
from ..addon.scene.properties.access import current_body
from ..addon.scene.retarget.properties import current_rig
from .base import Operator, SaveFile

SUBJECTS = [("body", "Body", "The solved body"), ("rig", "Rig", "The rig chosen under Retarget")]
FORMATS = {"bvh": "BVH", "fbx": "FBX", "glb": "glTF", "npz": "NPZ", "amass": "AMASS"}
BODY_FORMATS = ("npz", "amass")


def subjects(context: bpy.types.Context) -> dict[str, bpy.types.Object]:
    """The body and the rig, as far as they have an action."""
    found = {"body": current_body(context.scene), "rig": current_rig(context)}
    return {key: armature for key, armature in found.items() if armature and main_action(armature)}


class KINESOLVE_OT_export(SaveFile, Operator):
    bl_idname = "kinesolve.export"
    bl_label = "Export"
    bl_description = "Write the armature with its action to a file. FBX and glTF also hold its meshes"
    bl_options = set()

    subject: EnumProperty(
        name="Subject",
        description="What to export",
        items=SUBJECTS,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    file_format: EnumProperty(
        name="Format",
        description="The format that the file dialog offers. In a script, the file's suffix decides",
        items=[(key, label, "") for key, label in FORMATS.items()],
        options={"HIDDEN", "SKIP_SAVE"},
    )
    filter_glob: StringProperty(default=";".join(f"*.{key}" for key in FORMATS if key != "amass"), options={"HIDDEN"})

    @property
    def default_name(self) -> str:  # type: ignore[override]
        armature = subjects(bpy.context).get(self.subject)
        suffix = AMASS_SUFFIX if self.file_format == "amass" else f".{self.file_format}"
        return (bpy.path.clean_name(played_name(armature)) if armature else "motion") + suffix

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str:
        return "" if subjects(context) else "Solve a take first"

    def run(self, context: bpy.types.Context) -> None:
        armature = subjects(context).get(self.subject)
        if armature is None:
            raise KinesolveError(f"There is no {self.subject} with an action. Solve a take, or retarget one.")
        game = context.scene.kinesolve_game
        with (
            cut_to_scene_range(context.scene, armature) if game.scene_range else nullcontext(),
            prepared_for(ENGINES[game.engine], armature, self.path) as settings,
        ):
            export(context, armature, self.path, **settings)
            first = played_frames(armature)[0]
        delayed = first < 0 and self.path.suffix.lower() == ".fbx"
        self.report({"INFO"}, f"Exported {self.path.name}" + f", with frame {first} as its frame 0" * int(delayed))


CLASSES = (KINESOLVE_OT_export,)
