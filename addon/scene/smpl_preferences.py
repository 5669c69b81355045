"""The add-on's preferences, which keep the path of the user's SMPL model for every file."""

import bpy

_ADD_ON = __name__.rsplit(".", 3)[0]  # whatever name it is installed under


class Preferences(bpy.types.AddonPreferences):
    bl_idname = _ADD_ON

    smpl_model: bpy.props.StringProperty(  # type: ignore[valid-type]
        name="SMPL Model",
        description="Your own SMPL, SMPL-H or SMPL-X file (.npz or .pkl). Leave it empty for the built-in body",
        subtype="FILE_PATH",
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(self, "smpl_model", placeholder="Built-in body")


def preferred_model() -> str | None:
    add_on = bpy.context.preferences.addons.get(_ADD_ON)
    path = add_on.preferences.smpl_model if add_on and add_on.preferences else ""
    return bpy.path.abspath(path) if path else None


CLASSES = (Preferences,)
