"""A camera that follows a moving armature, and the legend in a corner of its picture."""

import bpy
import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Array
from ..animation.keys import Channel, new_action
from ..animation.timeline import frame_rate
from ..compat import assign_action
from ..heatmap.legend import LEGEND_WIDTH, legend_mesh
from ..options import HeatmapOptions

_TURN, _TILT = np.radians(30), np.radians(8)  # from straight ahead of the body, and down
_STEADINESS = 0.35  # seconds over which the camera's path is smoothed
_MARGIN = 1.08
_LEGEND_HEIGHT, _LEGEND_GAP = 0.42, 0.03  # shares of the picture's shorter side


def track(
    scene: bpy.types.Scene, meshes: list[bpy.types.Object], armature: bpy.types.Object, bones: list[str]
) -> Array:
    """World positions (T, P, 3) over the scene's frames: the bones' heads, then the corners of each mesh's box."""
    tracks = []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        graph = bpy.context.evaluated_depsgraph_get()
        points = [np.array([armature.matrix_world @ armature.pose.bones[name].head for name in bones])]
        for mesh in (mesh.evaluated_get(graph) for mesh in meshes):
            matrix = np.array(mesh.matrix_world)
            points.append(np.array(mesh.bound_box) @ matrix[:3, :3].T + matrix[:3, 3])
        tracks.append(np.concatenate(points))
    return np.array(tracks)


def add_follow_camera(scene: bpy.types.Scene, tracks: Array, heading: float) -> None:
    """Keep `tracks` (T, P, 3) in view. `heading` is the angle about Z from -Y to where the body mostly faces."""
    camera = bpy.data.objects.new("Kinesolve Camera", bpy.data.cameras.new("Kinesolve Camera"))
    scene.collection.objects.link(camera)
    scene.camera = camera
    for marker in scene.timeline_markers:
        marker.camera = None
    camera.rotation_euler = (np.pi / 2 - _TILT, 0, heading + _TURN)
    axes = np.array(camera.rotation_euler.to_matrix())  # columns: right, up and back
    middle = (tracks.min(axis=1) + tracks.max(axis=1)) / 2
    aim = gaussian_filter1d(middle, _STEADINESS * frame_rate(scene), axis=0, mode="nearest")
    seen = (tracks - aim[:, None]) @ axes * _MARGIN
    corner = np.array(camera.data.view_frame(scene=scene)[0])
    distance = (seen[..., 2:] + np.abs(seen[..., :2] * corner[2] / corner[:2])).max()
    camera.data.clip_start, camera.data.clip_end = distance / 50, distance * 200
    frames = np.arange(scene.frame_start, scene.frame_end + 1)
    assign_action(camera, new_action(camera.name, [Channel("location", aim + distance * axes[:, 2])], frames))


def add_corner_legend(scene: bpy.types.Scene, options: HeatmapOptions) -> None:
    """Fix the legend just in front of the scene's camera, at the bottom right."""
    lens = scene.camera.data
    depth = 2 * lens.clip_start
    frame = np.array(lens.view_frame(scene=scene))
    frame = frame[:, :2] * (1 if lens.type == "ORTHO" else depth / -frame[0, 2])
    side = np.ptp(frame, axis=0).min()
    height, gap = _LEGEND_HEIGHT * side, _LEGEND_GAP * side
    legend = bpy.data.objects.new("Kinesolve Legend", legend_mesh(options))
    scene.collection.objects.link(legend)
    legend.parent = scene.camera
    # The camera's scale does not change its view, but it would scale its children.
    unscaled = 1 / np.array(scene.camera.matrix_world.to_scale())
    corner = frame[:, 0].max() - gap - LEGEND_WIDTH * height, frame[:, 1].min() + gap, -depth
    legend.location, legend.scale = unscaled * corner, unscaled * height
    legend.visible_shadow = legend.visible_diffuse = legend.visible_glossy = legend.display.show_shadows = False
