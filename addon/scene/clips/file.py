"""A clip of an FBX or glTF file. Use it only in a worker process, because it discards the open file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import KinesolveError, TakeError
from ...core.progress import Progress, stage
from ...takes.clip import Character, Clip, choose_clip, clip_format
from ...takes.parsing.bounds import check_frames
from ..animation.timeline import frame_rate
from ..compat import action_of, curves_of
from ..render.files import empty_scene
from ..retarget.importing import import_file
from ..retarget.mapping import automatic_map
from ..retarget.rig.rig_copy import copy_of
from .listing import Binding, bind, imported_clips
from .sampling import ObjectTree, sample_armature

_USUAL_RATES = (30.0, 24.0, 25.0, 60.0, 50.0, 48.0, 30000 / 1001, 24000 / 1001, 60000 / 1001, 90.0, 100.0, 120.0, 240.0)
_ON_A_FRAME = 0.02  # frames


def read_file(path: Path, wanted: str | None, progress: Progress) -> Clip:
    """Raises `TakeError`."""
    scene, file_format = empty_scene(_USUAL_RATES[0]).scene, clip_format(path)
    try:
        with _unanimated():
            import_file(path, ".fbx" if file_format == "FBX" else ".glb")
    except KinesolveError as error:
        raise TakeError(str(error)) from error
    progress(0.5)
    clips = imported_clips(list(scene.objects))
    if not clips:
        raise TakeError("holds no animation. Export it with its animation, or choose it as a rig under Retarget.")
    bipeds = {rig: bone_map for rig in scene.objects if rig.type == "ARMATURE" and (bone_map := automatic_map(rig))}
    trees = [] if bipeds else [tree for obj in scene.objects if not obj.parent and (tree := ObjectTree(obj)).bone_map]
    parts = {*bipeds, *(obj for tree in trees for obj in tree.objects)}
    clips = {name: bindings for name, bindings in clips.items() if any(each.owner in parts for each in bindings)}
    if not clips:
        raise TakeError("animates no skeleton of a biped. Export a whole human body with its animation.")
    name = choose_clip({name: float(np.ptp(_span(bindings))) for name, bindings in clips.items()}, wanted)
    frames, fps = _sample_times(clips[name], frame_rate(scene))
    moved = {binding.owner for binding in clips[name]}
    for binding in clips[name]:
        bind(binding)
    characters: list[Character] = []
    for rig in (rig for rig in bipeds if rig in moved):
        with copy_of(rig) as rig_copy:
            characters.append(sample_armature(rig.name, rig_copy, bipeds[rig], frames, fps, stage(progress, 0.5, 1)))
    characters += [
        tree.sample(scene, frames, fps, stage(progress, 0.5, 1)) for tree in trees if moved & {*tree.objects}
    ]
    return Clip(path.name, file_format, name, tuple(sorted(clips, key=str.casefold)), tuple(characters))


@contextmanager
def _unanimated() -> Iterator[None]:
    """Keep the importer's first clip from playing. It would overwrite the pose that the other clips start from."""

    def unassign(*_: object) -> None:
        for obj in filter(action_of, bpy.data.objects):
            obj.animation_data.action = None

    bpy.app.handlers.depsgraph_update_pre.append(unassign)
    try:
        yield
    finally:
        bpy.app.handlers.depsgraph_update_pre.remove(unassign)


def _span(bindings: list[Binding]) -> tuple[float, float]:
    ranges = np.array([binding.action.curve_frame_range for binding in bindings])
    return ranges[:, 0].min(), ranges[:, 1].max()


def _sample_times(bindings: list[Binding], scene_rate: float) -> tuple[Array, float]:
    """The scene's frames at which to sample, and their rate. glTF stores no rate, so it is that of the keys."""
    first, last = _span(bindings)
    curves = (curve for action in {binding.action for binding in bindings} for curve in curves_of(action))
    points = max((curve.keyframe_points for curve in curves), key=len)
    seconds = (np.array([point.co.x for point in points]) - points[0].co.x) / scene_rate
    fps = next((rate for rate in (scene_rate, *_USUAL_RATES) if _are_whole(seconds * rate)), None)
    if fps is None:
        fps = float(np.clip(np.round(1 / np.median(np.diff(seconds))), scene_rate, _USUAL_RATES[-1]))
    count = (last - first) / scene_rate * fps + 1
    check_frames(count, 1000)
    return first + np.arange(round(count)) * scene_rate / fps, fps


def _are_whole(frames: Array) -> bool:
    return bool(np.abs(frames - frames.round()).max() < _ON_A_FRAME)
