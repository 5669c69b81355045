"""The add-on's preferences: the settings of a machine, and not of a scene."""

import bpy

_ADDON = __name__.removesuffix(".addon.scene.properties.preferences")


class KinesolvePreferences(bpy.types.AddonPreferences):
    bl_idname = _ADDON

    smpl_model: bpy.props.StringProperty(
        name="SMPL Model",
        description="Your own SMPL, SMPL-H or SMPL-X file, for every scene that names none. Empty: the built-in body",
        subtype="FILE_PATH",
    )

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.label(text="Kinesolve is in the 3D Viewport's Sidebar (press N).", icon="INFO")
        self.layout.prop(self, "smpl_model")


def preferred_model() -> str | None:
    addon = bpy.context.preferences.addons.get(_ADDON)  # absent when a script has registered the package itself
    return (bpy.path.abspath(addon.preferences.smpl_model) or None) if addon else None


CLASSES = (KinesolvePreferences,)
