"""The rigs and the motion that the benchmarks share."""

from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from ...addon.body.limits import preset
from ...addon.body.motion import Motion
from ...addon.body.skeleton import JOINTS
from ...addon.finish.contacts import detect_contacts
from ...addon.finish.solution import Solution
from ...addon.scene.apply import apply_solution
from ...addon.scene.options import BakeOptions, HeatmapOptions
from ...addon.scene.retarget.importing import RIG_FORMATS, import_rig
from ...training.data_folder import data_folder

_CACHE = Path(__file__).parents[2] / ".cache"


def rig_files(rigify: bool = True) -> Iterator[Path]:
    yield from sorted(path for path in (data_folder() / "rigs").iterdir() if path.suffix in RIG_FORMATS)
    if rigify:
        yield rigify_human()


def rigify_human() -> Path:
    """A file with Rigify's generated human. It takes some seconds to make, and the open file is dropped for that."""
    import addon_utils  # exists only once bpy is imported

    path = _CACHE / f"rigify_human_{bpy.app.version[0]}.{bpy.app.version[1]}.blend"
    if not path.exists():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        addon_utils.enable("rigify", default_set=True)
        bpy.ops.object.armature_human_metarig_add()
        bpy.ops.pose.rigify_generate()
        addon_utils.disable("rigify", default_set=True)
        path.parent.mkdir(exist_ok=True)
        bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


def solved_body(motion: Motion) -> bpy.types.Object:
    """A body that plays `motion` from the scene's first frame, at the motion's rate."""
    contacts = detect_contacts(motion).reshape(-1, 2, 2).any(axis=-1)
    errors = np.zeros((len(motion), len(JOINTS)))
    solution = Solution("take", "", motion, motion, errors, contacts, preset("anatomical"), np.zeros(10), {}, (), {})
    baking, colouring = BakeOptions(bake_rate="take"), HeatmapOptions(heatmap=False)
    return apply_solution(bpy.context, solution, bake_options=baking, heatmap_options=colouring)


def open_rig(path: Path) -> bpy.types.Object:
    """The rig alone in an empty file."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return import_rig(bpy.context, path)


def number_bones(rig: bpy.types.Object) -> dict[str, str]:
    """Rename every bone to a number, in no useful order. Returns old name -> new."""
    numbers = np.random.default_rng(0).permutation(len(rig.data.bones))
    names = dict(zip(rig.data.bones.keys(), map(str, numbers), strict=True))
    for old, new in names.items():
        rig.data.bones[old].name = new
    return names
